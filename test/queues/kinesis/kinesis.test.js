import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createKinesis } from '../../../src/queues/kinesis/createKinesis.ts';
import { startKinesis } from '../../support/aws.js';
import { runCommand, serveProject } from '../../support/command.js';
import { findProgram } from '../../support/programs.js';
import { startCluster, startSentinels } from '../../support/redisGroups.js';
import { startRedis, until } from '../../support/servers.js';
import { respond, startService } from '../../support/service.js';
import { paymentsProject, thousandIds } from '../payments.js';
import { expectNoneLost, openDirectly, refusal, untilAbandoned } from '../streams.js';

test('a stream without Redis, or given by its ARN, is a mistake', async () => {
  const brokers = { aws: { kinesis: { region: 'us-east-1', endpoint: 'http://127.0.0.1:1' } } };
  const { dir } = await paymentsProject('@consume(broker: "aws", queue: "arn:aws:kinesis:a/b", scopes: ["pay"])', {
    brokers,
  });
  const { status, stdout, stderr } = await runCommand(dir, ['check']);
  expect(status).toBe(1);
  expect(stdout + stderr).toMatch(/Add "redis"[\s\S]*not the ARN/);
});

describe.skipIf(!findProgram('redis-server'))('Kinesis', () => {
  let kinesis;
  let redis;
  beforeAll(async () => {
    [kinesis, redis] = await Promise.all([startKinesis(), startRedis()]);
  }, 120_000);
  afterAll(() => Promise.all([kinesis.remove(), redis.remove()]));

  const open = (place = kinesis.place) => openDirectly(createKinesis, place, { redis: { url: redis.url } });
  const shardId = (n) => `shardId-00000000000${n}`;

  const untilActive = (StreamName) =>
    until(async () => {
      const { StreamDescriptionSummary } = await kinesis.client.describeStreamSummary({ StreamName });
      expect(StreamDescriptionSummary.StreamStatus).toBe('ACTIVE');
    });

  async function create(StreamName, ShardCount) {
    await kinesis.client.createStream({ StreamName, ShardCount });
    await untilActive(StreamName);
  }

  async function put(StreamName, bodies, keyOf = () => 'k') {
    for (let start = 0; start < bodies.length; start += 500) {
      const Records = bodies
        .slice(start, start + 500)
        .map((body, n) => ({ Data: Buffer.from(body), PartitionKey: keyOf(n) }));
      expect((await kinesis.client.putRecords({ StreamName, Records })).FailedRecordCount ?? 0).toBe(0);
    }
  }

  test('parents are finished before their children, through a split and a merge', async () => {
    const StreamName = 'resharded';
    const putRound = (round) => put(StreamName, Array(8).fill(round), (n) => `key${n}`);
    await create(StreamName, 1);
    await putRound('1');
    await kinesis.client.splitShard({ StreamName, ShardToSplit: shardId(0), NewStartingHashKey: String(2n ** 127n) });
    await untilActive(StreamName);
    await putRound('2');
    const seen = [];
    open().consume(StreamName, 8, async ({ bytes }) => {
      await sleep(20);
      seen.push(String(bytes));
    });
    await until(() => expect(seen).toHaveLength(16), 15_000);
    await kinesis.client.mergeShards({ StreamName, ShardToMerge: shardId(1), AdjacentShardToMerge: shardId(2) });
    await untilActive(StreamName);
    await putRound('3');
    await until(() => expect(seen.join('')).toBe('111111112222222233333333'), 15_000);
  });

  test.each([
    ['Sentinel', () => startSentinels()],
    ['Cluster', () => startCluster({ hasReplica: true })],
  ])('no record is lost when the primary of a %s is killed', async (StreamName, start) => {
    const group = await start();
    const ids = thousandIds().slice(0, 400);
    await create(StreamName, 2);
    await put(
      StreamName,
      ids.map((id) => JSON.stringify({ id })),
      (n) => `key${n}`,
    );
    const route = `@consume(broker: "aws", queue: "${StreamName}", scopes: ["pay"])`;
    // A command that starts after the kill needs a node that is alive.
    const cluster =
      group.redis.cluster && group.primaries.map(({ port }) => group.redis.cluster[0].replace(/\d+$/, port));
    const config = { redis: { ...group.redis, cluster }, brokers: { aws: { kinesis: kinesis.place } } };
    const { dir, state, deadLetters } = await paymentsProject(route, config);
    await serveProject(dir);
    await until(() => expect(state.paid.size).toBeGreaterThan(20));
    await group.primary.kill();
    expect(state.paid.size).toBeLessThan(392);
    await until(() => expect(state.paid.size).toBe(392), 60_000);
    await until(async () => expect(await deadLetters()).toHaveLength(8));
  });

  test('two instances take half of the shards each, and a handover repeats nothing', async () => {
    await create('shared', 4);
    const seen = [];
    const join = (instance) =>
      open().consume(
        'shared',
        8,
        async ({ id, partition, bytes }) => void seen.push({ instance, id, partition, body: String(bytes) }),
      );
    let round = 0;
    async function shardsByInstance() {
      const body = String(round++);
      await put('shared', Array(24).fill(body), (n) => `key${n}`);
      const arrived = () => seen.filter((each) => each.body === body);
      await until(() => expect(arrived()).toHaveLength(24));
      return ['a', 'b'].map(
        (name) =>
          new Set(
            arrived()
              .filter(({ instance }) => instance === name)
              .map(({ partition }) => partition),
          ).size,
      );
    }
    join('a');
    expect(await shardsByInstance()).toEqual([4, 0]);
    join('b');
    await until(async () => expect(await shardsByInstance()).toEqual([2, 2]));
    expect(new Set(seen.map(({ id }) => id)).size).toBe(seen.length);
  });

  test('an aggregated record is unpacked, and resumed at its first part that was not done', async () => {
    const field = (number, bytes) => Buffer.from([(number << 3) | 2, bytes.length, ...Buffer.from(bytes)]);
    const part = (keyIndex, body) => field(3, [0x08, keyIndex, ...field(3, body)]);
    const packed = Buffer.concat([field(1, 'x'), field(1, 'y'), part(0, 'one'), part(1, 'two'), part(0, 'three')]);
    await create('packed', 1);
    await put('packed', [
      Buffer.concat([Buffer.from('f3899ac2', 'hex'), packed, createHash('md5').update(packed).digest()]),
    ]);
    const seen = [];
    const first = open().consume('packed', 8, async (message) => {
      seen.push(`${message.key} ${message.bytes}`);
      message.lane.admitNext();
      if (message.key === 'y') await untilAbandoned(message);
    });
    await until(() => expect(seen).toEqual(['x one', 'y two', 'x three']));
    await first.stop(1000);
    open().consume('packed', 8, async ({ key, bytes }) => void seen.push(`${key} ${bytes}`));
    await until(() => expect(seen.slice(3)).toEqual(['y two', 'x three']));
  });

  test('throttling and an expired iterator lose and repeat nothing', async () => {
    await create('faulty', 1);
    await put('faulty', ['1']);
    const faults = [undefined, 'ExpiredIteratorException', ...Array(3).fill('ProvisionedThroughputExceededException')];
    const proxy = await startService(async ({ headers, text }) => {
      const fault = headers['x-amz-target'].endsWith('GetRecords') && faults.shift();
      if (fault) return respond(400, { __type: fault, message: fault });
      const { host: _host, connection: _connection, ...passed } = headers;
      return (await fetch(kinesis.place.endpoint, { method: 'POST', headers: passed, body: text })).json();
    });
    const seen = [];
    open({ ...kinesis.place, endpoint: proxy.url }).consume(
      'faulty',
      1,
      async ({ bytes }) => void seen.push(String(bytes)),
    );
    await until(() => expect(seen).toEqual(['1']));
    await put('faulty', ['2']);
    await until(() => expect(seen).toEqual(['1', '2']));
    expect(faults).toEqual([]);
  });

  test('a dead letter is retried under its first id, and can be dropped', async () => {
    await create('retried', 1);
    await put('retried', ['mended', 'hopeless']);
    const ids = [];
    const broker = open();
    broker.consume('retried', 1, async ({ id }) => {
      ids.push(id);
      return ids.length === 3 ? undefined : refusal;
    });
    await until(async () =>
      expect(await broker.review('retried')).toMatchObject([{ payload: 'mended', key: 'k' }, { payload: 'hopeless' }]),
    );
    await broker.review('retried', 'retry');
    await until(async () => expect(await broker.review('retried', 'drop')).toMatchObject([{ payload: 'hopeless' }]));
    expect(ids.slice(2)).toEqual(ids.slice(0, 2));
    expect(await broker.review('retried')).toEqual([]);
  });

  test('a checkpoint and a dead letter of format version 1 open', async () => {
    const StreamName = 'stored';
    await create(StreamName, 1);
    const { SequenceNumber } = await kinesis.client.putRecord({
      StreamName,
      PartitionKey: 'k',
      Data: Buffer.from('done'),
    });
    await put(StreamName, ['next']);
    const { StreamDescriptionSummary: stream } = await kinesis.client.describeStreamSummary({ StreamName });
    const client = new Redis(redis.url);
    onTestFinished(() => client.disconnect());
    const prefix = 'trestle:kinesis:{aws/stored}';
    const checkpoints = `${prefix}:${stream.StreamARN}@${stream.StreamCreationTimestamp.getTime()}:checkpoints`;
    await client.hset(checkpoints, shardId(0), JSON.stringify({ version: 1, sequence: SequenceNumber }));
    const why = { reason: 'No.', attempts: 2, failedAt: '2026-01-01T00:00:00.000Z' };
    const record = { shard: shardId(0), sequence: '1', key: 'k' };
    await client.hset(`${prefix}:letters`, 'l1', JSON.stringify({ version: 1, ...why, record, base64: 'e30=' }));
    await client.zadd(`${prefix}:dead`, 1, 'l1');
    const seen = [];
    open().consume(StreamName, 1, async ({ bytes }) => void seen.push(String(bytes)));
    await until(() => expect(seen).toEqual(['next']));
    expect(await open().review(StreamName)).toEqual([
      { id: 'l1', from: 'aws/stored', ...why, key: 'k', payload: '{}' },
    ]);
  });

  test('of 1,000 records none is lost, and each key keeps its order, when a second instance joins and the first is killed', async () => {
    await create('killed', 2);
    await put(
      'killed',
      thousandIds().map((id) => JSON.stringify({ id })),
      (n) => `key${n % 10}`,
    );
    const config = { brokers: { aws: { kinesis: kinesis.place } }, redis: { url: redis.url } };
    const project = await paymentsProject('@consume(broker: "aws", queue: "killed", scopes: ["pay"])', config);
    await expectNoneLost(project);
    const numbers = project.calls.map(({ path }) => Number(path.match(/\d+/)[0]));
    for (let key = 0; key < 10; key++) {
      const ofKey = numbers.filter((n) => n % 10 === key);
      expect(ofKey).toEqual(ofKey.toSorted((a, b) => a - b));
    }
  }, 120_000);
});
