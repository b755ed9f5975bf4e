import { GatewayError } from '../errors/GatewayError.js';
import { isLongText, utf8TextInSteps } from '../formats/longText.js';
import { inSlices } from '../formats/slices.js';
import { utf8BytesInSteps } from '../formats/utf8Bytes.js';
import type { Logger } from '../telemetry/log.js';
import { OwedWrites } from './OwedWrites.js';
import { createRedisCache } from './redisCache.js';
import { connectRedis, type RedisClient, type RedisSettings } from './redisConnection.js';
import { createRedisEvents } from './redisEvents.js';
import { warnOfEviction } from './redisEviction.js';
import { refuseWrongMode } from './redisMode.js';
import { SCRIPTS, type Scripts } from './redisScripts.js';
import type { Store } from './Store.js';

export function redisIsDown(cause: unknown): never {
  throw new GatewayError('UNAVAILABLE', 'This needs Redis, which is unreachable. Try again.', {
    cause,
    retryAfterSeconds: 2,
  });
}

const bytesOf = async (text: string): Promise<Buffer> => inSlices(utf8BytesInSteps(text));

/** The store on Redis. While Redis is away, the cache misses and `local` keeps the limits for this instance alone. */
export async function createRedisStore(
  settings: RedisSettings,
  cacheBytes: number,
  local: Store,
  log: Logger,
): Promise<Store> {
  const connection = await connectRedis(settings, log);
  const { client, isUp } = connection;
  await refuseWrongMode(connection, settings, log);
  await warnOfEviction(connection, log);
  for (const [name, script] of Object.entries(SCRIPTS)) client.defineCommand(name, script);
  const scripts = client as RedisClient & Scripts;
  const keyOf = (key: string): string => `${settings.prefix}:${key}`;
  const owed = new OwedWrites(() => client.status === 'ready');
  connection.onUp(() => owed.settleAll());
  const events = createRedisEvents(settings, client);

  return {
    shared: true,
    events,
    isUp,
    cache: createRedisCache(scripts, settings, cacheBytes, owed),
    records: {
      async add(key, value, milliseconds) {
        owed.settle(key);
        const sent = isLongText(value) ? await bytesOf(value) : value;
        const existing = await scripts.addRecordBuffer(keyOf(key), sent, Math.ceil(milliseconds)).catch(redisIsDown);
        return existing === null ? undefined : inSlices(utf8TextInSteps(existing as Buffer));
      },
      // Without the outcome of a write that ended during an outage, its repeat would run it again.
      async replace(key, expected, value = '', milliseconds) {
        const isLong = isLongText(expected) || isLongText(value);
        const texts = isLong ? [await bytesOf(expected), await bytesOf(value)] : [expected, value];
        const send = () => scripts.replaceRecord(keyOf(key), ...texts, Math.ceil(milliseconds));
        return owed.write(key, milliseconds, send);
      },
    },
    spend: (key, points, limit, windowMs) =>
      scripts
        .spendPoints(keyOf(key), points, limit, Math.ceil(windowMs))
        .then(Number, () => local.spend(key, points, limit, windowMs)),
    bookTurn: (key, count, windowMs, mostMs) =>
      scripts
        .bookTurn(keyOf(key), count, Math.ceil(windowMs), Math.floor(mostMs))
        .then(Number, () => local.bookTurn(key, count, windowMs, mostMs)),
    async close() {
      owed.close();
      await events.close();
      await client.quit().catch(() => {});
      client.disconnect();
    },
  };
}
