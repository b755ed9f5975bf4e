import { createHash } from 'node:crypto';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { errorCodes } from '../support/client.js';
import { writeProject } from '../support/command.js';
import { startGateway } from '../support/gateway.js';
import { respond } from '../support/service.js';

const parts = {
  schema: `type Query {
      item(id: ID = 1): Item @cacheControl(maxAge: 30) @rest(source: "api", get: "/{args.id}")
      items(first: Int): [Item] @rest(source: "api", get: "/items")
      mine: Item @cacheControl(maxAge: 30, scope: PRIVATE) @rest(source: "api", get: "/mine")
      greeting: String @cacheControl(maxAge: 30)
    }
    type Item { name: String, box: Box, price: Int @cacheControl(maxAge: 5), live: JSON @rest(source: "api", get: "/live") } type Box { name: String }
    type Mutation { pay(id: ID): JSON @rest(source: "api", post: "/pay/{args.id}") }`,
  resolvers: { Query: { greeting: (_, __, { request }) => request.headers['x-name'] ?? 'hello' } },
  routes: `query Item @route(get: "/item") { item { name } } mutation Pay($id: ID) @route(post: "/pay", each: "{body}") { pay(id: $id) }`,
  service: ({ path: asked }) =>
    asked === '/bad' ? respond(409) : { name: asked === '/long' ? 'x'.repeat(5000) : 'a', price: 1 },
};
const apiKeys = { 'key-of-a': { sub: 'a' }, 'key-of-b': { sub: 'b' } };
const get = (send, parameters, headers) =>
  send('GET', `/graphql?${new URLSearchParams(parameters)}`, undefined, {
    'apollo-require-preflight': '1',
    ...headers,
  });

describe('the rate limit', () => {
  const config = { rateLimit: { points: 5, seconds: 60 }, auth: { apiKeys } };

  test('takes the cost from each caller’s own allowance, on routes too', async () => {
    const { graphql, send } = await startGateway({ ...parts, config });
    const [a, b] = Object.keys(apiKeys).map((key) => ({ 'x-api-key': key }));
    const four = '{ items(first: 4) { name } }';
    const replies = [
      await graphql(four, {}, a),
      await graphql(four, {}, a),
      await send('GET', '/item', undefined, a),
      await send('GET', '/item', undefined, a),
      await graphql(four, {}, b),
      await graphql(four),
    ];
    expect(replies.map(({ status }) => status)).toEqual([200, 429, 200, 429, 200, 200]);
    for (const refused of [replies[1], replies[3]])
      expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
  });

  test('takes all the rows of a payload or none', async () => {
    const { send, calls } = await startGateway({ ...parts, config });
    const rows = [{ id: 1 }, { id: 2 }, { id: 3 }];
    expect([
      (await send('POST', '/pay', rows)).status,
      (await send('POST', '/pay', rows)).status,
      calls.length,
    ]).toEqual([200, 429, 3]);
  });
});

describe('persisted queries', () => {
  const query = '{ item { name } }';
  const byHash = (sha256Hash) => ({ extensions: { persistedQuery: { version: 1, sha256Hash } } });
  const hash = createHash('sha256').update(query).digest('hex');

  test('are learned automatically, but not under a wrong hash', async () => {
    const { send } = await startGateway(parts);
    const post = async (body) => (await send('POST', '/graphql', body)).json;
    expect(errorCodes(await post({ query: '{ mine { name } }', ...byHash(hash) }))).toHaveLength(1);
    expect(errorCodes(await post(byHash(hash)))).toEqual(['PERSISTED_QUERY_NOT_FOUND']);
    await post({ query, ...byHash(hash) });
    expect(await post(byHash(hash))).toEqual({ data: { item: { name: 'a' } } });
  });

  test.each([
    [
      'Apollo',
      {
        format: 'apollo-persisted-query-manifest',
        version: 1,
        operations: [{ id: 'q1', name: 'Q', type: 'query', body: query }],
      },
    ],
    ['Relay', { q1: query }],
  ])("run from %s's manifest, and with only nothing else does", async (_, content) => {
    const manifest = path.join(writeProject({ 'm.json': JSON.stringify(content) }), 'm.json');
    const { send, graphql } = await startGateway({
      ...parts,
      config: { persistedOperations: { manifest, only: true } },
    });
    const replies = [
      await send('POST', '/graphql', byHash('q1')),
      await send('POST', '/graphql', { doc_id: 'q1' }),
      await get(send, { documentId: 'q1' }),
      await send('POST', '/graphql', { query }),
    ];
    expect(replies.map(({ json }) => json)).toEqual(Array(4).fill({ data: { item: { name: 'a' } } }));
    const other = await graphql('{ mine { name } }');
    expect([other.status, errorCodes(other), (await send('GET', '/item')).status]).toEqual([
      400,
      ['PERSISTED_QUERY_NOT_IN_LIST'],
      200,
    ]);
  });
});

describe('@cacheControl', () => {
  test.each([
    ['{ item { name box { name } } }', {}, 'public, max-age=30'],
    ['{ item { price } }', {}, 'public, max-age=5'],
    ['{ item { live } }', {}, 'no-store'],
    ['{ item { name } items { name } }', {}, 'no-store'],
    ['{ item(id: "bad") { name } }', {}, 'no-store'],
    ['{ item { name } mine { name } }', {}, 'private, max-age=30'],
    ['{ item { name } }', { 'x-api-key': 'key-of-a' }, 'private, max-age=30'],
    ['{ greeting }', {}, 'private, max-age=30'],
  ])('%s with %j gives %s', async (query, headers, expected) => {
    const { send } = await startGateway({ ...parts, config: { auth: { apiKeys } } });
    expect((await get(send, { query }, headers)).headers.get('cache-control')).toBe(expected);
  });

  test('a route is private if its source gets the caller’s cookies, and 304 for a client that has it', async () => {
    const { send } = await startGateway({ ...parts, source: { forwardHeaders: ['cookie'] } });
    const { headers } = await send('GET', '/item');
    expect([headers.get('cache-control'), headers.get('vary')]).toEqual(['private, max-age=30', 'accept, cookie']);
    expect(await send('GET', '/item', undefined, { 'if-none-match': headers.get('etag') })).toMatchObject({
      status: 304,
      text: '',
    });
  });
});

test.each([
  ['gzip', 'gzip'],
  ['gzip;q=0.5, br', 'br'],
  ['identity', null],
])('Accept-Encoding: %s gives %s', async (accepted, encoding) => {
  const { graphql } = await startGateway(parts);
  const { headers, data } = await graphql('{ item(id: "long") { name } }', {}, { 'accept-encoding': accepted });
  expect([headers.get('content-encoding'), data.item.name.length]).toEqual([encoding, 5000]);
});

test('past concurrentRequests the gateway answers 503, stays healthy, and recovers', async () => {
  const held = [];
  const { graphql, send } = await startGateway({
    ...parts,
    config: { limits: { concurrentRequests: 2 } },
    service: (_, response) => void held.push(response),
  });
  const running = [1, 2].map(() => graphql('{ item { name } }'));
  await vi.waitFor(() => expect(held).toHaveLength(2));
  const replies = [await graphql('{ __typename }'), await send('GET', '/item'), await send('GET', '/healthz')];
  expect(replies.map(({ status, headers }) => [status, headers.get('retry-after')])).toEqual([
    [503, '1'],
    [503, '1'],
    [200, null],
  ]);
  for (const response of held) response.end('{}');
  await Promise.all(running);
  expect((await graphql('{ __typename }')).status).toBe(200);
});
