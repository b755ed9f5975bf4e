import { randomUUID } from 'node:crypto';
import { Cluster } from 'ioredis';
import { InOrder } from '../formats/InOrder.js';
import { isLongText } from '../formats/longText.js';
import { inSlices } from '../formats/slices.js';
import { utf8BytesInSteps } from '../formats/utf8Bytes.js';
import { createLog } from '../telemetry/log.js';
import { Listeners } from './Listeners.js';
import { connectRedis, type RedisClient, type RedisSettings } from './redisConnection.js';
import type { Events } from './Store.js';

// A connection that only listens would never notice that its server has vanished.
const PING_MS = 5000;

/** Events reach this instance's listeners directly, so those hear them even while Redis is away. */
export function createRedisEvents(
  settings: RedisSettings,
  publisher: RedisClient,
): Events & { close(): Promise<void> } {
  const listeners = new Listeners();
  const publishing = new InOrder();
  const instance = randomUUID();
  // Channels, unlike keys, are shared by all of a server's databases.
  const db = publisher instanceof Cluster ? 0 : publisher.options.db;
  const prefix = db ? `${settings.prefix}:event@${db}:` : `${settings.prefix}:event:`;
  const ignore = (): void => {};
  let opened: Promise<RedisClient> | undefined;
  let pings: NodeJS.Timeout | undefined;

  async function open(): Promise<RedisClient> {
    // The store's own connection logs the outages.
    const { client, onUp } = await connectRedis(settings, createLog('silent', String));
    client.on('message', (channel: string, message: string) => {
      if (!message.startsWith(instance)) listeners.tell(channel.slice(prefix.length), message.slice(instance.length));
    });
    const subscribeToAll = (): void => {
      for (const topic of listeners.topics) client.subscribe(prefix + topic).catch(ignore);
    };
    onUp(subscribeToAll);
    // A Cluster's client listens on a connection of its own, which no ping reaches and which it replaces in silence.
    const probe = client instanceof Cluster ? subscribeToAll : () => client.ping().catch(ignore);
    pings = setInterval(probe, PING_MS).unref();
    return client;
  }

  return {
    async publish(topic, event) {
      listeners.tell(topic, event);
      const text = instance + event;
      const message = isLongText(text) ? inSlices(utf8BytesInSteps(text)) : text;
      await publishing
        .send<string | Buffer, number>(message, (ready) => publisher.publish(prefix + topic, ready))
        .catch(ignore);
    },
    async subscribe(topic, listener) {
      const remove = listeners.add(topic, listener);
      opened ??= open();
      const client = await opened;
      await client.subscribe(prefix + topic).catch(ignore);
      return () => {
        remove();
        if (!listeners.has(topic)) client.unsubscribe(prefix + topic).catch(ignore);
      };
    },
    async close() {
      (await opened)?.disconnect();
      clearInterval(pings);
    },
  };
}
