import { expect, onTestFinished, test } from 'vitest';
import { writeProject } from '../../support/command.js';
import { DATABASES } from '../../support/databases.js';
import { startGateway } from '../../support/gateway.js';
import { startGraph } from '../../support/graphs.js';
import { until } from '../../support/servers.js';
import { subscribe } from '../../support/subscribers.js';
import { call, gatewayTo, startShop } from '../grpc/shop.js';
import { filesIn } from './recorded.js';

const [postgres, mariaDb] = DATABASES;
const BATCH = 'batch: { key: "{args.id}", match: "id" }';

test.skipIf(!postgres.isInstalled)('rows replay with their types, with no database, in any order of keys', async () => {
  const db = await postgres.start();
  onTestFinished(() => db.remove());
  const dir = writeProject();
  const query =
    "select id, 12345678901234567890.10 as price, 'a'::bytea as file from generate_series(1, 3) id where id in ({keys})";
  const schema = `type Row { id: ID price: String file: Bytes }
    type Query { row(id: ID!): Row @sql(source: "db", query: "${query}", ${BATCH}) }`;
  const [a, b] = [1, 2].map((id) => `r${id}: row(id: ${id}) { id price file }`);
  const recording = await startGateway({ schema, datasources: { db: { sql: db.url } }, record: dir });
  const live = await recording.data(`{ ${a} ${b} }`);
  expect(live.r2).toEqual({ id: '2', price: '12345678901234567890.10', file: 'YQ==' });
  const replaying = await startGateway({ schema, datasources: { db: { sql: undefined } }, replay: dir });
  expect(await replaying.data(`{ ${b} ${a} }`)).toEqual(live);
});

test.skipIf(!mariaDb.isInstalled)("MySQL's rows and writes replay, with a URL that has no password", async () => {
  const db = await mariaDb.start();
  onTestFinished(() => db.remove());
  await db.run(`create table t (id bigint auto_increment primary key, price decimal(22, 2), at datetime(6), file blob);
    insert into t values (9007199254740993, 12345678901234567890.10, '2024-03-01 10:00:00.5', 'a')`);
  const dir = writeProject();
  const schema = `type Row { id: ID price: String at: DateTime file: Bytes }
    type Written { affectedRows: Int insertId: ID }
    type Query { rows: [Row] @sql(source: "db", query: "select * from t") }
    type Mutation { add(price: Int): Written @sql(source: "db", query: "insert into t (price) values ({args.price})") }`;
  async function run(sql, options) {
    const { data } = await startGateway({ schema, datasources: { db: { sql } }, ...options });
    const read = () => data('{ rows { id price at file } }');
    return [await read(), await data('mutation { add(price: 2) { affectedRows insertId } }'), await read()];
  }
  const live = await run(db.url, { record: dir });
  expect(live).toMatchObject([
    { rows: [{ id: '9007199254740993', price: '12345678901234567890.10', file: 'YQ==' }] },
    { add: { affectedRows: 1, insertId: '9007199254740994' } },
    { rows: [{}, { price: '2.00' }] },
  ]);
  await db.run('drop table t');
  expect(await run(db.url.replace(`:${db.password}`, ''), { replay: dir })).toEqual(live);
  expect(JSON.stringify(filesIn(dir))).not.toContain(db.password);
});

test('gRPC calls, streams and reflection replay once the server has gone', async () => {
  function List(stream) {
    for (const id of [1, 2]) stream.write({ id });
    stream.end();
  }
  const shop = await startShop({ List }, { reflection: ['v1alpha'] });
  const dir = writeProject();
  const schema = `type Item { id: ID fullName: String }
    type Query { item(id: ID): Item ${call('Get')} items(id: ID): [Item] ${call('List')} }
    type Subscription { items(id: ID): Item ${call('List')} }`;
  async function ask(options) {
    const source = { proto: undefined, auth: { type: 'bearer', token: options.record && 'sesame-token' } };
    const { data, url, logs } = await gatewayTo(shop, schema, source, options);
    const heard = subscribe('graphql-ws', url, 'subscription { items(id: 1) { id } }');
    await until(() => expect(heard.end).toBeDefined());
    const warnings = logs.filter(({ level }) => level === 'warn');
    return { warnings, events: heard.results, ...(await data('{ item(id: 7) { fullName } items(id: 1) { id } }')) };
  }
  const live = await ask({ record: dir });
  expect(live).toMatchObject({ item: { fullName: 'Item 7' }, items: [{ id: '1' }, { id: '2' }], events: [{}, {}] });
  shop.stop();
  expect(await ask({ replay: dir })).toEqual(live);
  expect(JSON.stringify(filesIn(dir))).not.toContain('sesame');
});

test("another graph's schema and lookups replay, in any order", async () => {
  const graph = await startGraph('Apollo Server');
  const dir = writeProject();
  const project = {
    datasources: { crm: { baseUrl: graph.url, graphql: true } },
    schema: `type Person { id: ID! name: String }
      type Query { person(id: ID!): Person @graphql(source: "crm", field: "person") }`,
  };
  const [a, b] = [1, 2].map((id) => `c${id}: person(id: ${id}) { id name }`);
  const live = await (await startGateway({ ...project, record: dir })).data(`{ ${b} ${a} }`);
  expect([live.c1.id, live.c2.id]).toEqual(['1', '2']);
  await graph.stop();
  const { data } = await startGateway({ ...project, replay: dir });
  expect([await data(`{ ${a} ${b} }`), await data(`{ ${b} ${a} }`)]).toEqual([live, live]);
});
