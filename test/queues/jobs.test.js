import { Queue, UnrecoverableError, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runCommand, serveProject } from '../support/command.js';
import { startGateway } from '../support/gateway.js';
import { findProgram } from '../support/programs.js';
import { startRedis, until } from '../support/servers.js';
import { paymentsProject, thousandIds } from './payments.js';

const caller = { 'x-api-key': 'key-of-payer' };

async function setUp() {
  const redis = await startRedis();
  onTestFinished(redis.remove);
  const routes = '@route(post: "/pay", async: true) @route(post: "/many", async: true, each: "{body}")';
  const project = await paymentsProject(routes, {
    redis: { url: redis.url },
    auth: { apiKeys: { 'key-of-payer': { sub: 'payer', scopes: ['pay'] } } },
  });
  return { redis, ...project };
}

describe.skipIf(!findProgram('redis-server'))('async routes', () => {
  test('validate first, run as the caller, retry under one key, and end as dead letters that can be retried or dropped', async () => {
    const { dir, calls, state, deadLetters } = await setUp();
    const { send } = await serveProject(dir);
    expect((await send('POST', '/many', [{ id: 'ok0' }, { cents: 1 }], caller)).status).toBe(422);
    const accepted = await send('POST', '/pay', '{"id":"bad1","cents":9007199254740993}', {
      ...caller,
      'content-type': 'application/json',
    });
    expect([accepted.status, (await send('POST', '/many', [{ id: 'ok1' }, { id: 'bad2' }], caller)).json.jobs]).toEqual(
      [202, 2],
    );
    await send('POST', '/pay', { id: 'anonymous' });
    await until(async () => expect(await deadLetters()).toHaveLength(3));
    const letters = await deadLetters();
    const { id } = accepted.json;
    expect(letters).toContainEqual(
      expect.objectContaining({
        id,
        from: 'POST /pay',
        attempts: 3,
        payload: '{"id":"bad1","cents":9007199254740993}',
        reason: expect.stringMatching(/^UPSTREAM_ERROR/),
      }),
    );
    expect(letters).toContainEqual(
      expect.objectContaining({ attempts: 1, reason: expect.stringMatching(/^UNAUTHENTICATED/) }),
    );
    expect(
      calls.filter(({ path }) => path === '/bad1').map(({ text, headers }) => [text, headers['idempotency-key']]),
    ).toEqual(Array(3).fill(['{"cents":9007199254740993}', id]));
    expect((await send('GET', '/metrics')).text).toContain('trestle_jobs{queue="jobs",state="dead"} 3');

    state.mended = true;
    const statuses = [];
    for (const args of [['retry', id], ['retry', 'nothing'], ['drop'], ['drop', '--all']])
      statuses.push((await runCommand(dir, ['dead-letters', ...args])).status);
    expect([statuses, await deadLetters()]).toEqual([[0, 1, 2, 0], []]);
    await until(() => expect([...state.paid].sort()).toEqual(['bad1', 'ok1']));
  }, 60_000);

  test('run a job stored in format version 1', async () => {
    const { redis, dir, calls } = await setUp();
    const connection = new Redis(redis.url);
    const record =
      '{"address":"POST /gone","operation":"Old","query":"mutation ($id: ID!) { pay(id: $id) }","variables":{"id":"old"},"rootKeys":["pay"],"requestId":"r1","idempotencyKey":"k1","auth":{"scope":"pay"},"headers":{}}';
    await new Queue('jobs', { connection, prefix: 'trestle' }).add('Old', { version: 1, record });
    connection.disconnect();
    await serveProject(dir);
    await until(() =>
      expect(calls).toMatchObject([{ path: '/old', headers: { 'idempotency-key': 'k1', 'x-request-id': 'r1' } }]),
    );
  });

  test('keep a large job whole as a dead letter, and leave none of it behind once it has run', async () => {
    const { redis, dir, state, deadLetters } = await setUp();
    const { send } = await serveProject(dir);
    const payload = JSON.stringify({ id: 'bad1', note: 'é😀"'.repeat(400_000) });
    const { json } = await send('POST', '/pay', payload, { ...caller, 'content-type': 'application/json' });
    await until(async () => expect(await deadLetters()).toHaveLength(1));
    expect((await deadLetters())[0].payload === payload).toBe(true);
    const connection = new Redis(redis.url);
    onTestFinished(() => connection.disconnect());
    expect(await connection.keys(`*${json.id}*`)).toHaveLength(2);

    state.mended = true;
    await runCommand(dir, ['dead-letters', 'retry', json.id]);
    await until(() => expect([...state.paid]).toEqual(['bad1']));
    await until(async () => expect(await connection.keys(`*${json.id}*`)).toEqual([]));
  });

  test('run a job stored in format version 2, though one of its parts was sent twice', async () => {
    const { redis, dir, calls } = await setUp();
    const connection = new Redis(redis.url);
    const first = '0 {"address":"POST /gone","operation":"Old","query":"mutation ($id: ID!) { pay(id: $id) }","vari';
    const second =
      '1 ables":{"id":"old"},"rootKeys":["pay"],"requestId":"r1","idempotencyKey":"k1","auth":{"scope":"pay"},"headers":{}}';
    const data = { version: 2, parts: 2, address: 'POST /gone', requestId: 'r1' };
    const job = await new Queue('jobs', { connection, prefix: 'trestle' }).add('Old', data);
    for (const line of [first, first, second]) await job.log(line);
    connection.disconnect();
    await serveProject(dir);
    await until(() => expect(calls).toMatchObject([{ path: '/old', headers: { 'idempotency-key': 'k1' } }]));
  });

  test('list a job whose parts are lost as a dead letter that says so', async () => {
    const { redis, dir, deadLetters } = await setUp();
    const connection = new Redis(redis.url);
    const data = { version: 2, parts: 2, address: 'POST /gone', requestId: 'r1' };
    await new Queue('jobs', { connection, prefix: 'trestle' }).add('Old', data);
    connection.disconnect();
    await serveProject(dir);
    const letter = { from: 'POST /gone', reason: "Redis has 0 of the job's 2 parts." };
    await until(async () => expect(await deadLetters()).toMatchObject([letter]));
  });

  test('list and retry a dead letter stored in format version 1', async () => {
    const { redis, dir, calls, deadLetters } = await setUp();
    const options = { connection: new Redis(redis.url, { maxRetriesPerRequest: null }), prefix: 'trestle' };
    const record =
      '{"address":"POST /gone","operation":"Old","query":"mutation ($id: ID!, $cents: BigInt) { pay(id: $id, cents: $cents) }","rootKeys":["pay"],"requestId":"r1","auth":{"sub":"payer","scope":"pay"},"headers":{"traceparent":"00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"},"idempotencyKey":"k1","contentType":"text/csv","payloadBase64":"aWQK6Q==","variables":{"id":"old","cents":9007199254740993}}';
    await new Queue('jobs', options).add(
      'Old',
      { version: 1, record },
      { jobId: 'j1', attempts: 5, backoff: { type: 'trestle' }, removeOnComplete: true, removeOnFail: false },
    );
    const worker = new Worker('jobs', () => Promise.reject(new UnrecoverableError('FORBIDDEN: No.')), options);
    await new Promise((resolve) => worker.once('failed', resolve));
    await worker.close();
    options.connection.disconnect();
    expect(await deadLetters()).toMatchObject([
      {
        id: 'j1',
        from: 'POST /gone',
        operation: 'Old',
        reason: 'FORBIDDEN: No.',
        attempts: 1,
        contentType: 'text/csv',
        payloadBase64: 'aWQK6Q==',
        variables: { id: 'old' },
      },
    ]);
    await runCommand(dir, ['dead-letters', 'retry', 'j1']);
    await serveProject(dir);
    await until(() =>
      expect(calls).toMatchObject([
        { text: '{"cents":9007199254740993}', headers: { traceparent: expect.stringContaining('0af76519') } },
      ]),
    );
  });

  test('log and count a dead letter that never got as far as its operation', async () => {
    const redis = await startRedis();
    onTestFinished(redis.remove);
    const { send, logs } = await startGateway({
      schema: 'type Mutation { go: JSON @rest(source: "api", post: "/") }',
      routes: 'mutation Go @route(post: "/go", async: true) { go }',
      config: { redis: { url: redis.url } },
    });
    const connection = new Redis(redis.url);
    await new Queue('jobs', { connection, prefix: 'trestle' }).add('New', { version: 99 }, { jobId: 'j1' });
    connection.disconnect();
    await until(() => expect(logs).toContainEqual(expect.objectContaining({ level: 'error', job: 'j1' })), 5000);
    expect((await send('GET', '/metrics')).text).toContain('trestle_messages_total{queue="jobs",outcome="dead"} 1');
  });

  test('lose none of 1,000 accepted messages to a killed instance or a killed Redis', async () => {
    const { redis, dir, state, deadLetters } = await setUp();
    const instances = [await serveProject(dir), await serveProject(dir)];
    const ids = thousandIds();
    async function sendAll(some, pick) {
      for (let at = 0; at < some.length; at += 25) {
        await Promise.all(
          some
            .slice(at, at + 25)
            .map((id, n) =>
              until(async () => expect((await pick(n).send('POST', '/pay', { id }, caller)).status).toBe(202)),
            ),
        );
      }
    }
    await sendAll(ids.slice(0, 400), (n) => instances[n % 2]);
    instances[0].child.kill('SIGKILL');
    await sendAll(ids.slice(400, 700), () => instances[1]);
    await redis.kill();
    expect((await instances[1].send('POST', '/pay', { id: 'refused' }, caller)).status).toBe(503);
    await redis.start();
    await sendAll(ids.slice(700), () => instances[1]);
    await until(async () => {
      expect(state.paid.size).toBe(980);
      const dead = (await deadLetters()).map(({ variables }) => variables.id);
      expect([...state.paid, ...dead].sort()).toEqual(ids.sort());
    }, 60_000);
  }, 120_000);
});
