import { createHash } from 'node:crypto';
import { Queue } from 'bullmq';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openJobQueue } from '../../src/queues/jobQueue.ts';
import { createLog } from '../../src/telemetry/log.ts';
import { makeCertificate } from '../support/certificate.js';
import { startGateway } from '../support/gateway.js';
import { findProgram } from '../support/programs.js';
import { LOGIN, SENTINEL_PASSWORD, startCluster, startSentinels } from '../support/redisGroups.js';
import { until } from '../support/servers.js';
import { startService } from '../support/service.js';

const schema = `type Query { n(id: ID = 1): Int @rest(source: "api", get: "/n/{args.id}", select: "{body.n}", ttl: 60) }
  type Mutation { bump: Int @rest(source: "api", put: "/n/1", select: "{body.n}") }`;
const routes = `mutation Bump @route(post: "/bump") { bump }
  mutation Later @route(post: "/later", async: true) { bump }`;
const keyed = (key) => ({ 'idempotency-key': key });
const readiness = async ({ send }) => (await send('GET', '/readyz')).json.status;

const OLD_KEY = 'trestle:idempotency:IIwP9jeO5y95tVogSDAFPmVJBOrHpxI7nMecBkfDKqU';
const OLD_RECORD =
  '{"version":1,"fingerprint":"4AeHOZF-kbrxPo05N_BYMJ4S1gpynciLmc_XOAms-OM","outcome":{"status":201,"value":{"n":9007199254740993},"partial":true}}';
const OLD_JOB =
  '{"address":"POST /gone","operation":"Old","query":"mutation { bump }","variables":{},"rootKeys":["bump"],"requestId":"r1","idempotencyKey":"k1","headers":{}}';

describe.skipIf(!findProgram('redis-server')).each([
  ['Sentinel', startSentinels, 'trestle', /points at a Sentinel/],
  ['a Cluster', startCluster, '{trestle}', /points at a node of a Redis Cluster.*cluster: \[url\]/],
])('on %s with TLS and an ACL user', (_, startGroup, jobPrefix, urlMistake) => {
  test('instances share everything, records of version 1 open, and wrong settings are named', async () => {
    const tls = await makeCertificate();
    const { redis, primary, primaries, ownerOf } = await startGroup({ tls });
    const service = await startService(({ path }) => ({
      n: service.calls.length,
      padding: path.includes('big') ? 'x'.repeat(10_000) : '',
    }));
    const start = (config) =>
      startGateway({ schema, routes, source: { baseUrl: service.url }, config: { redis, ...config } });
    const keysLike = async (pattern) => (await Promise.all(primaries.map(({ admin }) => admin.keys(pattern)))).flat();
    await primaries.at(-1).admin.config('SET', 'maxmemory-policy', 'allkeys-lru');
    const a = await start({ limits: { cacheBytes: 25_000 } });
    const b = await start();
    expect(await readiness(a)).toBe('ready');
    expect(a.logs.filter(({ level }) => level !== 'info')).toMatchObject([
      { msg: expect.stringMatching(/allkeys-lru/) },
    ]);

    expect([await a.data('{ n }'), await b.data('{ n }')]).toEqual([{ n: 1 }, { n: 1 }]);
    for (const each of [a, b]) expect((await each.send('POST', '/bump', {}, keyed('new'))).json).toBe(2);
    expect(await b.data('{ n }')).toEqual({ n: 3 });
    const sha256Hash = createHash('sha256').update('{ n }').digest('hex');
    const extensions = { persistedQuery: { version: 1, sha256Hash } };
    await a.send('POST', '/graphql', { query: '{ n }', extensions });
    await until(async () => expect((await b.send('POST', '/graphql', { extensions })).json.data).toEqual({ n: 3 }));
    for (let id = 0; id < 6; id++) await a.data(`{ n(id: "big${id}") }`);
    const entries = async () => (await keysLike('trestle:reply:*')).filter((key) => !key.includes(':generation:'));
    await until(async () => expect(await entries()).toHaveLength(2), 5000);

    await (await ownerOf(OLD_KEY)).admin.set(OLD_KEY, OLD_RECORD);
    expect((await a.send('POST', '/bump', {}, keyed('k'))).text).toBe('{"n":9007199254740993}');
    const old = new Queue('jobs', { connection: primary.admin, prefix: jobPrefix, skipVersionCheck: true });
    await old.add('Old', { version: 1, record: OLD_JOB });
    await until(() => expect(service.calls.at(-1).headers['idempotency-key']).toBe('k1'));
    await old.add('New', { version: 99 }, { jobId: 'j1' });
    const queue = await openJobQueue({ ...redis, prefix: 'trestle' }, createLog('silent', String));
    onTestFinished(queue.close);
    await until(async () => expect((await queue.counts()).failed).toBe(1));
    await queue.review(({ id }) => (id === 'j1' ? 'drop' : 'keep'));
    expect((await queue.counts()).failed).toBe(0);

    const limit = { rateLimit: { points: 1, seconds: 60 } };
    expect((await (await start(limit)).graphql('{ n }')).status).toBe(200);
    expect((await (await start(limit)).graphql('{ n }')).status).toBe(429);

    const [url] = redis.cluster ?? redis.sentinels.slice(1);
    await expect(start({ redis: { url, tls } })).rejects.toThrow(urlMistake);
    const bare = url.replace(/\/\/.*@/, '//');
    const place = redis.cluster ? { cluster: [bare] } : redis;
    const wrongs = [
      [{ ...place, tls, password: 'wrong-word' }, /WRONGPASS/],
      [{ ...redis, tls: {} }, /certificate/],
    ];
    if (redis.sentinels)
      wrongs.push(
        [{ ...redis, name: 'other' }, /No such master/],
        [{ ...redis, sentinels: [bare], sentinelPassword: 'wrong-word' }, /WRONGPASS/],
      );
    for (const [settings, reason] of wrongs) {
      const wrong = await start({ redis: settings });
      expect(await readiness(wrong)).toBe('degraded');
      await until(() => expect(JSON.stringify(wrong.logs)).toMatch(reason), 5000);
      const said = JSON.stringify(wrong.logs);
      for (const secret of ['wrong-word', LOGIN.password, SENTINEL_PASSWORD]) expect(said).not.toContain(secret);
      await wrong.gateway.close();
    }
  }, 60_000);
});
