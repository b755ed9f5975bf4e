import { fileURLToPath } from 'node:url';
import { GraphQLScalarType } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../../../src/index.ts';
import { writeProject } from '../../support/command.js';
import { startGateway } from '../../support/gateway.js';

const schema = `
  type Query {
    user(id: ID!): User @rest(source: "api", get: "/u?ids={keys}", batch: { key: "{args.id}", match: "user_id" })
    users(ids: [ID!]!): [User!]! @rest(source: "api", get: "/u?ids={args.ids}")
    me: User @rest(source: "api", get: "/u/{auth.sub}")
    secret: String @rest(source: "api", get: "/secret") @authenticated
    orders(status: Status, first: Int, after: String): OrderConnection! @sql(source: "db", query: "select * from o where s = {args.status}", keyset: ["id"])
    order(id: ID!): Order @sql(source: "db", query: "select * from o where id = {args.id}")
    pets: [Pet!]! @grpc(source: "rpc", method: "a.B/List")
    all: All! @graphql(source: "graph")
    count: Int!
  }
  type Mutation {
    place(input: OrderInput!): Order! @sql(source: "db", query: "insert into o values ({args.input.note})")
  }
  type Subscription { changes: Order! @grpc(source: "rpc", method: "a.B/Watch") }
  input OrderInput { note: String!, status: Status!, buyerId: ID!, lines: [LineInput!]! }
  input LineInput { quantity: Int! }
  type User {
    id: ID! @from(path: "user_id")
    name: String! @from(template: "{first} {last}")
    email: EmailAddress!
    orders: [Order!]! @sql(source: "db", query: "select * from o where u in ({keys})", batch: { key: "{parent.user_id}", match: "u" })
  }
  type Order {
    id: ID!, note: String!, status: Status!, lines: [Line!]!
    total: Decimal! @from(path: "sum", transform: "cents")
    buyer: User @via(field: "user", args: { id: "{parent.u}" })
  }
  type Line { quantity: Int! }
  enum Status { OPEN @spelled(as: [1]) PAID @spelled(as: [2]) }
  type OrderConnection { nodes: [Order!]!, pageInfo: PageInfo!, totalCount: Int }
  type PageInfo { hasNextPage: Boolean!, endCursor: String }
  union Pet @discriminator(path: "kind") = Cat | Dog
  type Cat { id: ID! }
  type Dog { id: ID! }
  scalar Even
  type All { at: DateTime! @from(format: "unix"), day: Date!, big: BigInt!, url: URL!, json: JSON!, file: Bytes!, grid: [[Float!]!]!, even: Even! }`;

function double(value) {
  if (!Number.isInteger(value)) throw new Error('not a whole number');
  return value * 2;
}

const start = (parts) =>
  startGateway({
    schema,
    mock: true,
    service: () => [{ user_id: 5, first: 'Real', last: 'Row' }],
    datasources: (url) => ({
      db: { sql: undefined },
      rpc: { grpc: undefined },
      graph: { baseUrl: url, graphql: true },
    }),
    resolvers: {
      Even: new GraphQLScalarType({ name: 'Even', serialize: double }),
      Query: { count: async (_root, _args, { sources }) => (await sources.api.get('/count')).data.count },
    },
    ...parts,
  });

test('every kind of source and of type is mocked alike on each run, and nothing is called', async () => {
  const query = '{ count all { at day big url json file grid even } pets { __typename } user(id: 5) { name email } }';
  const first = await start();
  const data = await first.data(query);
  expect(data).toEqual(await (await start()).data(query));
  expect(data.user).toEqual({ name: 'Sample user 5', email: 'user-5@example.com' });
  expect(data.pets.map((pet) => pet.__typename)).toEqual(['Cat', 'Dog', 'Cat']);
  expect(new Date(data.all.at).toISOString()).toBe(data.all.at);
  expect(data.all.even % 2).toBe(0);
  expect(first.calls).toEqual([]);
});

test('a row is the same wherever it is met', async () => {
  const { data } = await start();
  const fields = 'id total status lines { quantity } buyer { id }';
  const { user, users } = await data(`{ user(id: 5) { orders { ${fields} } } users(ids: ["x", 9]) { id } }`);
  expect(users).toEqual([{ id: 'x' }, { id: '9' }]);
  expect(user.orders.map(({ buyer }) => buyer.id)).toEqual(['5', '5', '5']);
  for (const order of user.orders) expect(await data(`{ order(id: ${order.id}) { ${fields} } }`)).toEqual({ order });
});

test('a connection heeds its filter, and ends', async () => {
  const { data } = await start();
  const page = async (after) =>
    (
      await data(
        `{ orders(status: PAID, first: 20, after: ${JSON.stringify(after)}) { nodes { id status } pageInfo { hasNextPage endCursor } } }`,
      )
    ).orders;
  const first = await page(null);
  const second = await page(first.pageInfo.endCursor);
  const nodes = [...first.nodes, ...second.nodes];
  expect([first.pageInfo.hasNextPage, second.pageInfo.hasNextPage]).toEqual([true, false]);
  expect(new Set(nodes.map(({ id }) => id)).size).toBe(25);
  expect(new Set(nodes.map(({ status }) => status))).toEqual(new Set(['PAID']));
});

test('a mutation echoes its input', async () => {
  const { data } = await start();
  const input = '{ note: "hi", status: PAID, buyerId: 77, lines: [{ quantity: 40 }] }';
  expect(await data(`mutation { place(input: ${input}) { note status buyer { id } lines { quantity } } }`)).toEqual({
    place: { note: 'hi', status: 'PAID', buyer: { id: '77' }, lines: [{ quantity: 40 }] },
  });
});

test('a mocked stream gives events', async () => {
  const { gateway } = await start();
  const { url } = await gateway.listen({ port: 0 });
  const reply = await fetch(new URL('/graphql', url), {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'text/event-stream' },
    body: JSON.stringify({ query: 'subscription { changes { id note } }' }),
  });
  let text = '';
  for await (const chunk of reply.body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (text.includes('data: {')) break;
  }
  expect(text).toContain('{"changes":{"id":"1","note":"Sample note 1"}}');
});

test('real and mocked rows join each other by their keys', async () => {
  const { data, calls } = await start({ mock: ['db', 'rpc', 'graph'] });
  const { user } = await data('{ user(id: 5) { name orders { buyer { name } } } }');
  expect(user).toEqual({ name: 'Real Row', orders: Array(3).fill({ buyer: { name: 'Real Row' } }) });
  expect(calls).toHaveLength(1);
});

test('guards and limits still apply', async () => {
  const { gateway } = await start({ config: { limits: { depth: 3 } } });
  const codes = async (query) => (await gateway.execute({ query })).errors.map(({ extensions }) => extensions.code);
  expect(await codes('{ secret me { id } }')).toEqual(['UNAUTHENTICATED', 'UNAUTHENTICATED']);
  expect(await codes('{ user(id: 1) { orders { buyer { orders { buyer { id } } } } } }')).toEqual(['QUERY_TOO_DEEP']);
});

test('an unknown source is a mistake, with a suggestion', async () => {
  await expect(start({ mock: ['apu'] })).rejects.toThrow('no source named "apu". Did you mean "api"?');
});

test('the shop runs with none of its services', async () => {
  const dir = fileURLToPath(new URL('../../..', import.meta.url));
  const gateway = await createGateway({ dir, mock: true, logStream: { write() {} } });
  onTestFinished(() => gateway.close());
  const { data, errors } = await gateway.execute({
    query: `{ user(id: 2) { fullName totalSpent notifications { kind sentAt } orders(limit: 2) { total customer { id }
      lines { product { price stock { quantity product { id } } reviews { stars postedOn author { id } } } } } } }`,
  });
  expect(errors).toBeUndefined();
  expect(data.user.orders.map(({ customer }) => customer.id)).toEqual(['2', '2']);
  expect(data.user.totalSpent).toMatch(/^\d+\.\d\d$/);
});

test('a mutation takes files, alone or inside an input', async () => {
  const { send, calls } = await startGateway({
    mock: true,
    schema: `type Query { ready: Int } type Album { title: String } input AlbumInput { title: String, photos: [Upload!]! }
      type Mutation { add(cover: Upload!, input: AlbumInput!): Album @rest(source: "api", post: "/a", body: "{args}", format: MULTIPART) }`,
  });
  const query = 'mutation ($f: Upload!) { add(cover: $f, input: { title: "Sea", photos: [$f] }) { title } }';
  const form = new FormData();
  form.append('operations', JSON.stringify({ query, variables: { f: null } }));
  form.append('map', '{"0":["variables.f"]}');
  form.append('0', new File(['photo'], 'sea.png'));
  const { json } = await send('POST', '/graphql', form, { 'apollo-require-preflight': '1' });
  expect(json).toEqual({ data: { add: { title: 'Sea' } } });
  expect(calls).toEqual([]);
});

test('fields that read one key each get a value of their own type', async () => {
  const { data } = await startGateway({
    mock: true,
    schema: `type Query { row: Row @rest(source: "api", get: "/") }
      type Row { code: String, since: Date! @from(path: "code"), rank: Int! @from(path: "code") }`,
  });
  const { row } = await data('{ row { code since rank } }');
  expect(row).toEqual({ code: expect.any(String), since: expect.stringMatching(/^\d{4}-/), rank: expect.any(Number) });
});

test('a route whose target is mocked is unavailable', async () => {
  const dir = writeProject({ 'graph.graphql': 'type Query { ping: Int }' });
  const { send } = await startGateway({
    mock: true,
    source: { graphql: true, schema: `${dir}/graph.graphql` },
    routes: 'query Ping @route(get: "/ping", target: "api") { ping }',
  });
  expect((await send('GET', '/ping')).json.code).toBe('UPSTREAM_UNAVAILABLE');
});
