import { buildSchema } from 'graphql';
import { expect, test } from 'vitest';
import { packer } from '../../src/cli/convert/packer.ts';
import { isLazy } from '../../src/formats/lazyList.ts';
import { convertAgainst } from '../../src/payloads/convert/convertAgainst.ts';
import { startGateway } from '../support/gateway.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const schema = `input In { id: Int! note: String } input Order { first: Int lines: [In!]! last: Int }
  type Row { id: Int, name: String }
  type Query { rows: [Row!] @rest(source: "api", get: "/rows") }
  type Mutation { save(order: Order!): JSON }`;
const routes = `mutation Save($order: Order!) @route(post: "/whole") { save(order: $order) }
  mutation Mapped($order: Order!) @route(post: "/mapped", reading: { nulls: ["N/A"] },
    variables: { order: { lines: { _each: "{body}", id: "{item.id}", note: "{item.note | lower}" } } }) { save(order: $order) }`;
const start = (save, service) => startGateway({ schema, routes, service, resolvers: { Mutation: { save } } });

test('the event loop turns while a large payload is read', async () => {
  const { gateway, send } = await start((_, { order }) => order.lines.length);
  const xml = `<order>${'<lines><id>1</id></lines>'.repeat(30_000)}</order>`;
  expect((await send('POST', '/whole', xml, { 'content-type': 'application/xml' })).json).toBe(30_000);
  // With no socket in between, only slices can let the loop turn.
  let hasTurned = false;
  setImmediate(() => (hasTurned = true));
  const variables = { order: { lines: times(200_000, (id) => ({ id })) } };
  const { data } = await gateway.execute({ query: 'mutation ($order: Order!) { save(order: $order) }', variables });
  expect([data.save, hasTurned]).toEqual([200_000, true]);
});

test("a long list's problems are listed between those before it and after it", async () => {
  const { send } = await start(() => 1);
  const lines = times(100, (id) => ({ id: id === 70 ? 'x' : id }));
  const { json } = await send('POST', '/whole', { first: 'x', lines, last: 'x' });
  expect(json.errors.map(({ path }) => path)).toEqual(['first', 'lines[70].id', 'last']);
});

test("a route's nulls hold for each item of a long list", async () => {
  const { send } = await start((_, { order }) => order.lines);
  const { json } = await send(
    'POST',
    '/mapped',
    times(100, (id) => ({ id, note: 'N/A' })),
  );
  expect(json).toEqual(times(100, (id) => ({ id, note: null })));
});

test('a large reply is written whole, with each error at its path', async () => {
  const rows = times(30_000, (id) => ({ id: id === 25_000 ? 'x' : id, name: 'a' }));
  const { graphql } = await start(
    () => 1,
    () => rows,
  );
  const { data, errors } = await graphql('{ rows { id name } }');
  expect(JSON.stringify(data.rows) === JSON.stringify(rows.with(25_000, { id: null, name: 'a' }))).toBe(true);
  expect(errors.map(({ path }) => path)).toEqual([['rows', 25_000, 'id']]);
});

test('a long file gives the same operations when its rows are packed', async () => {
  const target = {
    field: 'add',
    schema: buildSchema(`type Query { a: Int } input Place { city: String }
      input In { sku: ID, note: String, count: Int, place: Place } type Mutation { add(input: In!): Int }`),
  };
  const others = times(425, (index) => `other${index}`);
  const lines = times(2100, (id) => `A-${id},é,2,Bonn${',x'.repeat(others.length)}\n`);
  const csv = `sku,note,count,place.city,${others}\n${lines.join('')}\nTotal,,4200,,\n`;
  const plain = await convertAgainst(target, csv, {});
  const packed = await convertAgainst({ ...target, packer }, csv, {});
  expect([isLazy(packed.operations), packed.operations.length, packed.unused]).toEqual([true, 2100, others]);
  expect(JSON.stringify(packed) === JSON.stringify(plain)).toBe(true);
});
