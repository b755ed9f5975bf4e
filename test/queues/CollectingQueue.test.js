import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'amqplib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { serveProject, writeProject } from '../support/command.js';
import { startGateway } from '../support/gateway.js';
import { findProgram } from '../support/programs.js';
import { startRabbit, until } from '../support/servers.js';
import { respond, startService } from '../support/service.js';

const schema = `
  input In { id: ID! value: Int! }
  type Mutation {
    save(inputs: [In!]!): Boolean @rest(source: "api", post: "/bulk", body: "{args.inputs}")
    wipe: Boolean @rest(source: "api", post: "/wipe", body: [{ value: -1 }])
  }`;
const upTo = (count) => [...Array(count).keys()];
const readings = (count) => upTo(count).map((value) => ({ id: `s${value}`, value }));

describe.skipIf(!findProgram('rabbitmq-server'))('@consume with collect', () => {
  let rabbit;
  let connection;
  let channel;
  beforeAll(async () => {
    rabbit = await startRabbit();
    connection = await connect(rabbit.url);
    channel = await connection.createConfirmChannel();
  }, 120_000);
  afterAll(async () => {
    await connection.close();
    await rabbit.remove();
  });

  const waitingIn = async (queue) => (await channel.assertQueue(queue, { durable: true })).messageCount;

  async function consume(queue, bodies, collect, { more = '', refuse = () => 0, queues, before = '' } = {}) {
    await waitingIn(queue);
    for (const body of bodies) channel.sendToQueue(queue, Buffer.from(JSON.stringify(body)));
    await channel.waitForConfirms();
    const saved = [];
    const started = await startGateway({
      schema,
      routes: `${before} mutation Save($inputs: [In!]!)
        @consume(broker: "mq", queue: "${queue}", collect: { into: "inputs", ${collect} } ${more}) { save(inputs: $inputs) }`,
      config: { brokers: { mq: { url: rabbit.url } }, queues: { attempts: 2, backoffMs: 1, ...queues } },
      service(call) {
        const values = call.json().map(({ value }) => value);
        const status = refuse(values);
        if (!status) saved.push(values);
        return respond(status || 204);
      },
    });
    const counted = (outcome, count) =>
      until(async () =>
        expect((await started.send('GET', '/metrics')).text).toContain(`outcome="${outcome}"} ${count}\n`),
      );
    return { ...started, saved, counted };
  }

  test('none is lost when an instance is killed, with some collections running and some waiting', async () => {
    await waitingIn('killed');
    for (const body of readings(1000)) channel.sendToQueue('killed', Buffer.from(JSON.stringify(body)));
    await channel.waitForConfirms();
    const saved = new Set();
    const service = await startService(async (call, response) => {
      await sleep(50);
      if (!response.destroyed) for (const { value } of call.json()) saved.add(value);
      return respond(204);
    });
    const dir = writeProject({
      'schema/a.graphql': schema,
      'routes/a.graphql': `mutation Save($inputs: [In!]!)
        @consume(broker: "mq", queue: "killed", collect: { into: "inputs", max: 30, waitMs: 100 }) { save(inputs: $inputs) }`,
      'datasources/api.mjs': `export default { baseUrl: '${service.url}' };`,
      'trestle.config.mjs': `export default { brokers: { mq: { url: '${rabbit.url}' } } };`,
    });
    const { child } = await serveProject(dir);
    await until(() => expect(saved.size).toBeGreaterThan(100));
    child.kill('SIGKILL');
    expect(saved.size).toBeLessThan(1000);
    await serveProject(dir);
    await until(() => expect(saved.size).toBe(1000));
  });

  test('a thousand messages become ten operations, in order', async () => {
    const { saved, counted, gateway } = await consume('thousand', readings(1000), 'max: 100, waitMs: 60000');
    await counted('done', 1000);
    await gateway.close();
    expect([saved.length, saved.flat(), await waitingIn('thousand')]).toEqual([10, upTo(1000), 0]);
  }, 30_000);

  test.each([422, 500])(
    'a message that gets %i is the only dead letter, and the rest keep their order',
    async (status) => {
      const refuse = (values) => values.includes(13) && status;
      const { saved, counted, calls } = await consume(`poison${status}`, readings(40), 'max: 20, waitMs: 60000', {
        refuse,
      });
      await counted('done', 39);
      await counted('dead', 1);
      expect(saved.flat()).toEqual(upTo(40).filter((value) => value !== 13));
      const pairs = new Set(calls.map(({ headers, text }) => headers['idempotency-key'] + text));
      expect(new Set(calls.map(({ headers }) => headers['idempotency-key'])).size).toBe(pairs.size);
      expect(new Set(calls.map(({ text }) => text)).size).toBe(pairs.size);
    },
    30_000,
  );

  test('when the latest of a key is refused, the one before it is saved', async () => {
    const bodies = [
      { id: 'a', value: 1 },
      { id: 'a', value: 2 },
      { id: 'a', value: 3 },
      { id: 'b', value: 4 },
    ];
    const refuse = (values) => values.includes(3) && 422;
    const { saved, counted } = await consume('latest', bodies, 'max: 2, waitMs: 60000, latestBy: "{body.id}"', {
      refuse,
    });
    await counted('done', 3);
    expect(saved).toEqual([[2], [4]]);
  }, 30_000);

  test('a repeat in the same collection is run once, and does not keep it from filling', async () => {
    const [first, ...rest] = readings(3);
    const more = 'idempotencyKey: "{body.id}"';
    const { saved, counted } = await consume('twins', [first, first, ...rest], 'max: 3, waitMs: 60000', { more });
    await counted('done', 4);
    expect(saved).toEqual([[0, 1, 2]]);
  }, 30_000);

  test('where order is kept, another operation does not overtake a collection', async () => {
    const before = 'mutation Wipe @consume(broker: "mq", queue: "mixed", when: { value: "{body.wipe}" }) { wipe }';
    const bodies = readings(5).toSpliced(2, 0, { wipe: true });
    const { saved, counted } = await consume('mixed', bodies, 'max: 3, waitMs: 60000', {
      before,
      queues: { concurrency: 1 },
    });
    await counted('done', 6);
    expect(saved).toEqual([[0, 1], [-1], [2, 3, 4]]);
  }, 30_000);

  test.each([
    ['runs what waits', 0, 0],
    ['leaves what fails with the broker', 500, 3],
  ])(
    'a shutdown %s',
    async (_, status, left) => {
      const queue = `stop${status}`;
      const { calls, counted, gateway } = await consume(queue, [...readings(3), {}], 'waitMs: 60000', {
        refuse: () => status,
      });
      // The last message is wrong, so its dead letter shows that those before it have their places.
      await counted('dead', 1);
      await gateway.close();
      expect(calls.map((call) => call.json().length)).toEqual([3]);
      await until(async () => expect(await waitingIn(queue)).toBe(left));
    },
    30_000,
  );
});
