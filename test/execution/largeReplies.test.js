import { expect, test } from 'vitest';
import { writeProject } from '../support/command.js';
import { startGateway } from '../support/gateway.js';
import { until } from '../support/servers.js';
import { respond } from '../support/service.js';
import { subscribe, untilSubscribed } from '../support/subscribers.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const LONG = 'A "line" 😀\n'.repeat(60_000);

/** The first request is Apollo's, and the second goes straight to the executor. */
async function askTwice({ graphql }, query) {
  const first = await graphql(query);
  const second = await graphql(query);
  expect(isSame(first.data, second.data)).toBe(true);
  return second;
}

test('long texts stand in their places, in shared rows and not in rows that became null', async () => {
  const untyped = times(1000, (id) => ({ id }));
  const app = await startGateway({
    schema: `type Query { notes: [Note] @rest(source: "api", get: "/notes") }
      type Note { text: String id: Int! author: Author @rest(source: "api", get: "/authors/{parent.by}") }
      type Author { life: String works: JSON }`,
    service: ({ path }) =>
      path === '/notes' ? [1, null, 3].map((id) => ({ text: LONG + id, id, by: 7 })) : { life: LONG, works: untyped },
  });
  const { data, errors } = await askTwice(app, '{ notes { text id author { life works } } }');
  const note = (id) => ({ text: LONG + id, id, author: { life: LONG, works: untyped } });
  expect(isSame(data.notes, [note(1), null, note(3)])).toBe(true);
  expect(errors.map(({ path }) => path)).toEqual([['notes', 1, 'id']]);
});

test("a row's long lists of scalars are coerced whole, and a bad item fails alone", async () => {
  const days = Array(60_000).fill('2024-03-01').fill('1 March 2024', 0, 3000).with(50_000, 'never');
  const app = await startGateway({
    schema: `type Query { log: Log @rest(source: "api", get: "/") } type Log { days: [Date] grid: [[Int]] }`,
    service: () => ({ days, grid: times(300, () => times(300, String)) }),
  });
  const { data, errors } = await askTwice(app, '{ log { days grid } }');
  const expected = days.map((day) => (day === 'never' ? null : '2024-03-01'));
  expect(isSame(data.log, { days: expected, grid: times(300, () => times(300, Number)) })).toBe(true);
  expect(errors.map(({ path }) => path)).toEqual([['log', 'days', 50_000]]);
});

test('a long document inside a text is read, and is still there as text', async () => {
  const rows = times(30_000, (id) => ({ id, name: `row ${id}` }));
  const inner = `<rows>${rows.map(({ id, name }) => `<row id="${id}" name="${name}"/>`).join('')}</rows>`;
  const app = await startGateway({
    schema: `type Row { id: Int name: String }
      type Query { rows: [Row] @rest(source: "api", get: "/") text: String @rest(source: "api", get: "/") }`,
    service: () => respond(200, `<string>${inner.replaceAll('<', '&lt;')}</string>`, { 'content-type': 'text/xml' }),
  });
  expect(isSame((await askTwice(app, '{ rows { id name } text }')).data, { rows, text: inner })).toBe(true);
});

test('_each builds long lists, one inside another, for a request and from its reply', async () => {
  const { data, calls } = await startGateway({
    schema: `input In { name: String parts: [Int] } type Out { label: String } type Query { ready: Int }
      type Mutation { save(items: [In]): [Out] @rest(source: "api", post: "/",
        body: { _each: "{args.items}", n: "{item.name}", p: { _each: "{item.parts}", v: "{item}" } },
        select: { _each: "{body}", label: "{item.n}" }) }`,
    service: (call) => call.json().map(({ n }) => ({ n, padding: 'x'.repeat(11_000) })),
  });
  const items = times(100, (id) => ({ name: `é${id}`.repeat(1000), parts: times(70, (part) => id + part) }));
  const { save } = await data('mutation ($items: [In]) { save(items: $items) { label } }', { items });
  const sent = items.map(({ name, parts }) => ({ n: name, p: parts.map((v) => ({ v })) }));
  expect(isSame(calls[0].json(), sent)).toBe(true);
  expect(save).toEqual(items.map(({ name }) => ({ label: name })));
});

test("a large input reaches another graph in that graph's names and types", async () => {
  const { data, calls, send } = await startGateway({
    dir: writeProject({
      'crm.graphql': `input Line { unit_count: Int! } input Order { lines: [Line!]! note: String }
        type Query { ready: Int } type Mutation { save(order: Order!): Int }`,
    }),
    schema: `input Line { unitCount: String } input Order { lines: [Line] note: String }
      type Query { ready: Int } type Mutation { save(order: Order): Int @graphql(source: "api") }`,
    source: { graphql: true, schema: 'crm.graphql' },
    service: () => ({ data: { r0: 1 } }),
  });
  const query = 'mutation ($order: Order) { save(order: $order) }';
  const lines = times(700, (count) => ({ unitCount: String(count) }));
  await data(query, { order: { lines, note: 'x' } });
  const sent = { lines: times(700, (count) => ({ unit_count: count })), note: 'x' };
  expect(calls[0].json().variables).toEqual({ r0_order: sent });
  const variables = { order: { lines: lines.with(650, { unitCount: 'many' }) } };
  const { json } = await send('POST', '/graphql', { query, variables });
  expect([json.errors[0].extensions.code, calls.length]).toEqual(['BAD_USER_INPUT', 1]);
});

test('a large event from XML reaches its subscribers whole', async () => {
  const ids = times(20_000, (id) => id);
  const app = await startGateway({
    schema: `type Query { ready: Int } type Row { id: Int } type Batch { rows: [Row] }
      type Mutation { load: Batch @rest(source: "api", post: "/") @publish(topic: "a") }
      type Subscription { batch: Batch @subscribe(topic: "a") }`,
    service: () => respond(200, `<batch><rows>${ids.map((id) => `<row><id>${id}</id></row>`).join('')}</rows></batch>`),
  });
  const query = 'subscription { batch { rows { id } } }';
  const listeners = ['graphql-sse', 'graphql-ws'].map((kind) => subscribe(kind, app.url, query));
  await untilSubscribed(app, 2);
  await app.data('mutation { load { __typename } }');
  for (const { results } of listeners) {
    await until(() => expect(results).toHaveLength(1));
    expect(
      isSame(
        results[0].data.batch.rows,
        ids.map((id) => ({ id })),
      ),
    ).toBe(true);
  }
});

/** Its first item takes all the time that an operation may spend on lists in one go. */
function slowRows(count) {
  const rows = times(count, (id) => ({ id }));
  const slow = {
    // biome-ignore lint/suspicious/noThenProperty: this is read when the list's item is coerced
    get then() {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
      return undefined;
    },
  };
  return rows.with(0, slow);
}

test("a promise that fails in a resolver's long list fails its item, and not the process", async () => {
  const refused = () => Promise.reject(new Error('refused'));
  const app = await startGateway({
    schema: 'type Query { rows: [Row] grid: [[Row]] } type Row { id: Int }',
    resolvers: {
      Query: {
        rows: () => slowRows(40).with(30, refused()),
        grid: () => times(40, () => []).with(30, [refused()]),
      },
    },
  });
  const { errors } = await askTwice(app, '{ rows { id } grid { id } }');
  expect(errors.map(({ path }) => path.join())).toEqual(['rows,30', 'grid,30,0']);
});

test('each of very many parents gets the reply that they share', async () => {
  const app = await startGateway({
    schema: `type Query { notes: [Note] @rest(source: "api", get: "/notes") }
      type Note { author: Author @rest(source: "api", get: "/authors/{parent.by}") } type Author { id: Int }`,
    service: ({ path }) => (path === '/notes' ? times(45_000, () => ({ by: 7 })) : { id: 7 }),
  });
  const { notes } = await app.data('{ notes { author { id } } }');
  expect(notes.filter(({ author }) => author?.id !== 7).length).toBe(0);
});

test('a small event does not overtake the large one that was published before it', async () => {
  const app = await startGateway({
    schema: `type Query { ready: Int } type Mutation { tell: Int } type Note { id: Int }
      type Subscription { note: Note @subscribe(topic: "a") }`,
    resolvers: {
      Mutation: {
        async tell(_root, _args, { publish }) {
          const large = { id: 1, rows: times(60_000, (id) => ({ id })) };
          return (await Promise.all([publish('a', large), publish('a', { id: 2 })])).length;
        },
      },
    },
  });
  const { results } = subscribe('graphql-sse', app.url, 'subscription { note { id } }');
  await untilSubscribed(app, 1);
  await app.data('mutation { tell }');
  await until(() => expect(results).toHaveLength(2));
  expect(results.map(({ data }) => data.note.id)).toEqual([1, 2]);
});

test("a mutation's large value is given as it was before the next field changed it", async () => {
  const cart = times(600, (id) => id);
  const { data } = await startGateway({
    schema: 'type Query { ready: Int } type Mutation { add: JSON }',
    resolvers: { Mutation: { add: () => cart.push(0) && cart } },
  });
  const query = 'mutation { first: add second: add }';
  await data(query);
  const { first, second } = await data(query);
  expect([first.length, second.length]).toEqual([603, 604]);
});
