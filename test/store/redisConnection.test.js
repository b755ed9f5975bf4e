import { once } from 'node:events';
import tls from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createMemoryStore } from '../../src/store/memoryStore.ts';
import { createRedisStore } from '../../src/store/redisStore.ts';
import { createLog } from '../../src/telemetry/log.ts';
import { startGateway } from '../support/gateway.js';
import { findProgram } from '../support/programs.js';
import { startRedis, until } from '../support/servers.js';

const schema = 'type Mutation { go: JSON @rest(source: "api", post: "/") }';

async function eventsAt(url) {
  const local = createMemoryStore({ cacheBytes: 1000 });
  const store = await createRedisStore({ url, prefix: 'trestle' }, 1000, local, createLog('silent', String));
  onTestFinished(store.close);
  return store.events;
}

describe.each([
  ['rediss', '@route(post: "/go", async: true)', (url) => ({ redis: { url } })],
  ['amqps', '@consume(broker: "mq", queue: "q")', (url) => ({ brokers: { mq: { url } } })],
])('%s://', (scheme, directive, configFor) => {
  test.each([
    ['localhost', 'localhost'],
    ['127.0.0.1', undefined],
  ])('to %s gives the server name %s on every connection', async (host, expected) => {
    const names = [];
    // Without a certificate, each handshake fails once the client has said whom it wants.
    const server = tls
      .createServer()
      .on('tlsClientError', (_error, socket) => names.push(socket.servername || undefined));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const config = configFor(`${scheme}://${host}:${server.address().port}`);
    await startGateway({ schema, routes: `mutation Go ${directive} { go }`, config });
    await until(() => expect(names.length).toBeGreaterThan(scheme === 'rediss' ? 8 : 0));
    expect([...new Set(names)]).toEqual([expected]);
  });
});

describe.skipIf(!findProgram('redis-server'))('Redis', () => {
  const noConfig = ['--rename-command', 'CONFIG', ''];

  test.each([
    ['noeviction', [], []],
    ['allkeys-lru', noConfig, [/allkeys-lru.*drop jobs.*noeviction/]],
    ['volatile-ttl', [], [/volatile-ttl.*drop idempotency records/]],
  ])('with the policy %s is warned of if it can drop something', async (policy, flags, warnings) => {
    const redis = await startRedis(['--maxmemory-policy', policy, ...flags]);
    onTestFinished(redis.remove);
    const routes = 'mutation Go @route(post: "/go", async: true) { go }';
    const { logs } = await startGateway({ schema, routes, config: { redis: { url: redis.url } } });
    const said = logs.map(({ msg }) => msg).filter((message) => /evict/.test(message));
    expect(said).toEqual(warnings.map((warning) => expect.stringMatching(warning)));
  });

  test('keeps the events of one database from the subscribers of another', async () => {
    const redis = await startRedis();
    onTestFinished(redis.remove);
    const eventsOf = (database) => eventsAt(`${redis.url}/${database}`);
    const heard = [];
    await (await eventsOf(1)).subscribe('orders', (event) => heard.push(event));
    for (const database of [0, 2, 1]) await (await eventsOf(database)).publish('orders', `from ${database}`);
    await until(() => expect(heard).toEqual(['from 1']));
  });

  test('a small event does not overtake a large one on its way to another instance', async () => {
    const redis = await startRedis();
    onTestFinished(redis.remove);
    const heard = [];
    await (await eventsAt(redis.url)).subscribe('orders', (event) => heard.push(event[0]));
    const events = await eventsAt(redis.url);
    await Promise.all([events.publish('orders', 'a'.repeat(300_000)), events.publish('orders', 'b')]);
    await until(() => expect(heard).toEqual(['a', 'b']));
  });
});
