import { SignJWT } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { createGateway } from '../../../src/index.ts';
import { errorCodes } from '../../support/client.js';
import { writeProject } from '../../support/command.js';
import { startGateway } from '../../support/gateway.js';
import { CRM_SDL, GRAPH_SERVERS, startGraph } from '../../support/graphs.js';

const SECRET = 'a secret that is at least thirty-two bytes long';

const SCHEMA = `
  scalar Cash
  enum Level { BEST @spelled(as: ["GOLD"]) BASIC }
  interface Named { id: ID! name: String }
  type Address { city: String zip: String! }
  type Post { id: ID! title: String! author: Customer }
  type Customer implements Named @spelled(as: ["Person"]) {
    id: ID! name: String nickName: String code: Int flaky: String address: Address owes: Cash
    level: Level @from(path: "tier")
    town: String @from(path: "address.city")
    secret: String @authenticated
    posts(first: Int @constraint(max: 5), about: String): [Post]
    badge: String @rest(source: "api", get: "/badge/{parent.id}", select: "{body.path}")
    mood: String @rest(source: "api", get: "/mood/{parent.flaky}", select: "{body.path}")
    greeting: String
    stray: String
    home: String @needs(keys: ["address.city"])
  }
  type Firm implements Named { id: ID! name: String code: String }
  union Hit = Customer | Firm
  input NewCustomer { nickName: String! level: Level @to(path: "tier") owes: Cash }
  type Order {
    buyer: Customer @graphql(source: "crm", field: "person", args: { id: "{parent.who}" })
    payer: Customer @graphql(source: "crm", field: "required", args: { id: "{parent.who}" })
    coded: Customer @graphql(source: "crm", field: "byCode", args: { code: "{parent.who}" })
    batched: Customer @graphql(source: "crm", field: "people", args: { ids: "{keys}" }, batch: { key: "{parent.who}", match: "id" })
    byVia: Customer @via(field: "person", args: { id: "{parent.who}" })
    byCode: Customer
    copied: Customer
  }
  type Query {
    orders(of: [String]): [Order] @rest(source: "api", get: "/orders?of={args.of}")
    person(id: ID!): Customer @graphql(source: "crm")
    search(text: String): [Hit!]! @graphql(source: "crm")
    named: [Named!]! @graphql(source: "crm")
  }
  type Mutation { add(input: NewCustomer!): Customer @graphql(source: "crm", field: "addPerson") }`;

const resolvers = {
  Customer: {
    greeting: (row) => `Hello ${row.name}`,
    stray: (row) => row.address?.zip,
    home: (row) => row.address.city,
  },
  Order: {
    byCode: (row, _, { query }) => query('person', { id: row.who }),
    copied: async (row, _, { query }) => ({ ...(await query('person', { id: row.who })), name: 'Copy' }),
  },
};

const service = ({ path, query }) => (path === '/orders' ? query.getAll('of').map((who) => ({ who })) : { path });

function startOver(crm, source) {
  const datasources = { crm: { baseUrl: crm.url, graphql: true, ...source } };
  return startGateway({
    schema: SCHEMA,
    resolvers,
    service,
    datasources,
    config: { auth: { jwt: { secret: SECRET } } },
  });
}

const pathsAndCodes = ({ errors }) => errors.map(({ path, extensions }) => `${path.join('.')} ${extensions.code}`);

describe.each(Object.keys(GRAPH_SERVERS))('@graphql over %s', (name) => {
  async function start(source) {
    const crm = await startGraph(name);
    return { ...(await startOver(crm, source)), crm, requests: crm.requests };
  }

  test('a hundred rows share a request, equal keys are asked once, and only what is needed is asked', async () => {
    const { data, requests } = await start();
    const of = Array.from({ length: 100 }, (_, index) => String(index % 40));
    const query =
      'query ($of: [String]) { orders(of: $of) { buyer { ...F } } } fragment F on Customer { called: name badge }';
    const { orders } = await data(query, { of });
    expect(orders).toEqual(of.map((id) => ({ buyer: { called: `P${id}`, badge: `/badge/${id}` } })));
    expect(requests).toHaveLength(1);
    expect(Object.keys(requests[0].variables)).toHaveLength(40);
    expect(requests[0].query).toMatch(/on Person \{ name id \}$/);
  });

  test('aliases, nested arguments and conditions come through, with every value as a variable', async () => {
    const { data, requests } = await start();
    const query = `query ($about: String, $more: Boolean!) { person(id: "1") {
      one: posts(first: 1, about: $about) { title } posts { id } last: posts(first: 1, about: "\\") { secret") { title }
      a: address { city } b: address { zip } name @include(if: $more) } }`;
    const expected = {
      posts: [{ id: '0' }, { id: '1' }],
      last: [{ title: '") { secret 0' }],
      a: { city: 'C1' },
      b: { zip: '100' },
    };
    expect((await data(query, { about: 'tea', more: true })).person).toEqual({
      ...expected,
      one: [{ title: 'tea 0' }],
      name: 'P1',
    });
    expect((await data(query, { more: false })).person).toEqual({ ...expected, one: [{ title: 'post 0' }] });
    expect(requests[1].query).not.toMatch(/"|name\b(?<!typename)|secret/);
    expect(await data('{ person(id: 1) { posts(first: 1) { by: author { name } } } }')).toEqual({
      person: { posts: [{ by: { name: 'P1' } }] },
    });
  });

  test('renamed fields, enums, inputs and scalars map both ways in a mutation', async () => {
    const { data, requests } = await start();
    const added = await data(
      'mutation { add(input: { nickName: "Al", level: BEST, owes: "2.50" }) { nickName level owes town } }',
    );
    expect(added).toEqual({ add: { nickName: 'Al', level: 'BEST', owes: '2.50', town: 'Cnew' } });
    expect(Object.values(requests[0].variables)).toEqual([{ nick_name: 'Al', tier: 'GOLD', owes: '2.50' }]);
  });

  test('unions and interfaces keep their members apart, under the local names', async () => {
    const { data } = await start();
    expect(
      await data(
        '{ search { __typename ... on Customer { n: code badge } ... on Firm { text: code } } named { __typename name } }',
      ),
    ).toEqual({
      search: [
        { __typename: 'Customer', n: 7, badge: '/badge/1' },
        { __typename: 'Firm', text: 'A-1' },
      ],
      named: [
        { __typename: 'Customer', name: 'P1' },
        { __typename: 'Firm', name: 'Acme' },
      ],
    });
  });

  test('errors come at their local paths, masked, beside the rest of the data', async () => {
    const { graphql } = await start();
    const result = await graphql(
      '{ orders(of: ["1", "2", "gone", "2", "nobody"]) { buyer { f: flaky at: address { z: zip } } } }',
    );
    const broken = { buyer: { f: null, at: null } };
    expect(result.data.orders).toEqual([
      { buyer: { f: 'fine', at: { z: '100' } } },
      broken,
      { buyer: null },
      broken,
      { buyer: null },
    ]);
    expect(pathsAndCodes(result)).toEqual([
      'orders.1.buyer.f UPSTREAM_ERROR',
      'orders.1.buyer.at.z UPSTREAM_ERROR',
      'orders.2.buyer NOT_FOUND',
      'orders.3.buyer.f UPSTREAM_ERROR',
      'orders.3.buyer.at.z UPSTREAM_ERROR',
    ]);
    expect(result.text).not.toContain('hunter2');
    expect(pathsAndCodes(await graphql('{ person(id: 2) { name mood } }'))).toEqual(['person.mood UPSTREAM_ERROR']);
  });

  test("one row's failure or bad key does not take the others' values", async () => {
    const { graphql } = await start();
    const result = await graphql(
      '{ orders(of: ["1", "gone", "3", "nobody"]) { payer { name } coded { name } batched { name } } }',
    );
    const whole = (name) => ({ payer: { name }, coded: { name }, batched: { name } });
    const none = { payer: null, coded: null, batched: null };
    expect(result.data.orders).toEqual([whole('P1'), none, whole('P3'), none]);
    expect(pathsAndCodes(result).slice(0, 3)).toEqual([
      'orders.1.payer NOT_FOUND',
      'orders.1.coded BAD_UPSTREAM_DATA',
      'orders.1.batched NOT_FOUND',
    ]);
  });

  test('batch and @via ask for each place its own selection', async () => {
    const { data, requests } = await start();
    const { orders } = await data(
      '{ orders(of: ["1", "3"]) { a: batched { name } b: batched { town } byVia { nickName } } }',
    );
    expect(orders[1]).toEqual({ a: { name: 'P3' }, b: { town: 'C3' }, byVia: { nickName: 'n3' } });
    expect(requests).toHaveLength(3);
  });

  test('a field that is refused is not asked for, though the plan is the same', async () => {
    const { graphql, requests } = await start();
    const token = await new SignJWT({ sub: 'a' })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1h')
      .sign(Buffer.from(SECRET));
    const query = 'query ($n: Int) { person(id: 1) { greeting secret posts(first: $n) { id } } }';
    const allowed = await graphql(query, { n: 1 }, { authorization: `Bearer ${token}` });
    expect(allowed.data.person).toEqual({ greeting: 'Hello P1', secret: 'hush', posts: [{ id: '0' }] });
    const refused = await graphql(query, { n: 9 });
    expect(refused.data.person).toEqual({ greeting: 'Hello P1', secret: null, posts: null });
    expect(errorCodes(refused)).toEqual(['UNAUTHENTICATED', 'BAD_USER_INPUT']);
    expect(requests[1].query).not.toMatch(/secret|posts/);
  });

  test('a resolver gets the keys that it needs, and an error for one that was not asked', async () => {
    const { data, graphql, logs } = await start();
    expect(await data('{ person(id: 1) { home } }')).toEqual({ person: { home: 'C1' } });
    expect(errorCodes(await graphql('{ person(id: 1) { stray } }'))).toEqual(['INTERNAL_SERVER_ERROR']);
    expect(JSON.stringify(logs)).toContain('was not asked for Address.zip');
    const { orders } = await data('{ orders(of: ["1"]) { byCode { name posts(first: 1) { title } } } }');
    expect(orders).toEqual([{ byCode: { name: 'P1', posts: [{ title: 'post 0' }] } }]);
  });

  test("a key that failed fails in a resolver's copy of the row too", async () => {
    const { graphql } = await start();
    const result = await graphql('{ orders(of: ["1", "2"]) { copied { name flaky } } }');
    expect(result.data.orders).toEqual([
      { copied: { name: 'Copy', flaky: 'fine' } },
      { copied: { name: 'Copy', flaky: null } },
    ]);
    expect(pathsAndCodes(result)).toEqual(['orders.1.copied.flaky UPSTREAM_ERROR']);
  });

  test('the gateway starts while the service is down, and serves it once it is up', async () => {
    const crm = await startGraph(name);
    await crm.stop();
    const { graphql, data } = await startOver(crm, { retries: 0 });
    expect(errorCodes(await graphql('{ person(id: 1) { name } }'))).toEqual(['UPSTREAM_UNAVAILABLE']);
    await crm.start();
    expect(await data('{ person(id: 1) { name } }')).toEqual({ person: { name: 'P1' } });
  });

  test('through a restart under load its fields fail with a code, others answer, and it recovers', async () => {
    const { graphql, crm } = await start({ retries: 0, breaker: false });
    const results = [];
    let isOver = false;
    async function ask() {
      while (!isOver) results.push(await graphql('{ orders(of: ["1"]) { __typename buyer { name } } }'));
    }
    const clients = Promise.all(Array.from({ length: 8 }, ask));
    const lastBuyerIs = (buyer) => vi.waitFor(() => expect(results.at(-1).data.orders[0].buyer).toEqual(buyer), 10_000);
    await lastBuyerIs({ name: 'P1' });
    await crm.stop();
    await lastBuyerIs(null);
    await crm.start();
    await lastBuyerIs({ name: 'P1' });
    isOver = true;
    await clients;
    for (const result of results) {
      expect(result.data.orders[0].__typename).toBe('Order');
      expect(errorCodes(result).join()).toMatch(result.data.orders[0].buyer ? /^$/ : /^UPSTREAM_\w+$/);
    }
  });
});

describe('@graphql with a saved schema', () => {
  const dirWith = (schema) => writeProject({ 'crm.graphql': CRM_SDL, 'schema/a.graphql': schema });

  test('a query is retried, and a mutation is not', async () => {
    const { graphql, calls } = await startGateway({
      dir: dirWith(`type Person { id: ID } input In { nickName: String! }
        type Query { person(id: ID!): Person @graphql(source: "api") }
        type Mutation { addPerson(input: In!): Person @graphql(source: "api") }`),
      source: { graphql: true, schema: 'crm.graphql', retries: 1 },
      service: (_, response) => void response.writeHead(503).end(),
    });
    await graphql('{ person(id: 1) { id } }');
    expect(calls).toHaveLength(2);
    await graphql('mutation { addPerson(input: { nickName: "a" }) { id } }');
    expect(calls).toHaveLength(3);
  });

  test('mistakes are reported together at start', async () => {
    const dir = dirWith(`type Person { nmae: String posts(frist: Int): JSON }
      type Query {
        a: Person @graphql(source: "crm", field: "persn")
        b: Person @graphql(source: "crm", field: "person")
        c(ids: [ID!]!): Person @graphql(source: "crm", field: "people")
        d: Person @graphql(source: "crm", field: "byCode", args: { code: "x" })
      }`);
    const datasources = { crm: { baseUrl: 'http://127.0.0.1:1', graphql: true, schema: 'crm.graphql' } };
    const { message } = await createGateway({ dir, datasources }).catch((error) => error);
    for (const part of [
      'has no query "persn". Did you mean "person"?',
      'Query.person requires the argument "id".',
      'people gives [Person]!, which does not fit Person.',
      'code: "x"',
      'Person has no field "nmae". Did you mean "name"?',
      'posts has no argument "frist". Did you mean "first"?',
    ])
      expect(message).toContain(part);
  });
});

describe('@graphql beside other features', () => {
  async function start(schema, config) {
    const crm = await startGraph('Mercurius');
    const datasources = { crm: { baseUrl: crm.url, graphql: true } };
    return { ...(await startGateway({ schema, datasources, config })), requests: crm.requests };
  }
  const PEOPLE = `type Query { person(id: ID!): Person @graphql(source: "crm") }
    type Post { title: String } type Person KEY { id: ID! flaky: String posts(first: Int): [Post] }`;

  test('a plugin that watches each field gets the same result', async () => {
    const watcher = { requestDidStart: async () => ({ executionDidStart: async () => ({ willResolveField() {} }) }) };
    const { graphql } = await start(PEOPLE.replace('KEY', ''), { plugins: [watcher] });
    const result = await graphql(
      '{ person(id: 2) { flaky a: posts(first: 0) { title } b: posts(first: 1) { title } } }',
    );
    expect(result.data).toEqual({ person: { flaky: null, a: [], b: [{ title: 'post 0' }] } });
    expect(pathsAndCodes(result)).toEqual(['person.flaky UPSTREAM_ERROR']);
  });

  test("a router's entities share a request, with their selection and their errors", async () => {
    const { graphql, requests } = await start(PEOPLE.replace('KEY', '@key(fields: "id")'), { federation: true });
    const result = await graphql(
      'query ($all: [_Any!]!) { _entities(representations: $all) { ... on Person { flaky posts(first: 1) { title } } } }',
      { all: ['1', '2'].map((id) => ({ __typename: 'Person', id })) },
    );
    expect(result.data._entities).toEqual(['fine', null].map((flaky) => ({ flaky, posts: [{ title: 'post 0' }] })));
    expect(pathsAndCodes(result)).toEqual(['_entities.1.flaky UPSTREAM_ERROR']);
    expect(requests).toHaveLength(1);
  });

  test('nested interfaces make a document that grows with their depth, not with their combinations', async () => {
    const members = [...'ABCDEF'].map((name) => `type ${name} implements Node { id: ID next: Node }`);
    const types = `interface Node { id: ID next: Node } ${members.join(' ')}`;
    const { data, calls } = await startGateway({
      dir: writeProject({
        'nodes.graphql': `${types} type Query { node: Node }`,
        'schema/a.graphql': `${types} type Query { node: Node @graphql(source: "api") }`,
      }),
      source: { graphql: true, schema: 'nodes.graphql' },
      service: () => ({ data: { r0: null } }),
    });
    expect(await data(`{ node ${'{ next '.repeat(6)}{ id }${' }'.repeat(6)} }`)).toEqual({ node: null });
    expect(calls[0].text.length).toBeLessThan(3000);
  });
});
