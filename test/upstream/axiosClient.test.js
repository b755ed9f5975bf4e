import { expect, test } from 'vitest';
import { errorCodes } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { respond, startService } from '../support/service.js';

/** Runs `work` in a resolver, with the source's client. */
async function withClient(work, options) {
  const gateway = await startGateway({
    schema: 'type Query { it: JSON }',
    resolvers: { Query: { it: (_, __, { sources }) => work(sources.api) } },
    service: () => ({}),
    ...options,
  });
  const result = await gateway.graphql('{ it }');
  return { ...gateway, value: result.data.it, codes: errorCodes(result), errors: result.errors };
}

test.each([
  [{ a: 2n ** 64n }, {}, 'application/json', '{"a":18446744073709551616}'],
  [new URLSearchParams({ a: 'b c' }), {}, 'application/x-www-form-urlencoded', 'a=b+c'],
  [
    { a: 'b c' },
    { headers: { 'Content-Type': 'application/x-www-form-urlencoded' } },
    'application/x-www-form-urlencoded',
    'a=b+c',
  ],
  [
    { a: 1 },
    { headers: { 'content-type': 'application/merge-patch+json' } },
    'application/merge-patch+json',
    '{"a":1}',
  ],
  [
    { a: '<' },
    { xml: { element: 'r' } },
    'application/xml; charset=utf-8',
    '<?xml version="1.0" encoding="UTF-8"?><r><a>&lt;</a></r>',
  ],
  [undefined, {}, undefined, ''],
])('posts body %# with its media type', async (data, config, type, text) => {
  const { calls } = await withClient((api) => api.post('/p', data, config).then(() => 1));
  expect([calls[0].headers['content-type'], calls[0].text]).toEqual([type, text]);
});

test("reads XML, keeps the base URL's path, and honours validateStatus", async () => {
  const { value, calls } = await withClient(
    async (api) => (await api.get('a b', { params: { q: 'x&y' }, validateStatus: () => true })).data,
    {
      source: (url) => ({ baseUrl: `${url}/v1/` }),
      service: () => respond(418, '<r><a>1</a></r>', { 'content-type': 'text/xml' }),
    },
  );
  expect([value, calls[0].url]).toEqual([{ a: '1' }, '/v1/a%20b?q=x%26y']);
});

test('cannot leave the source', async () => {
  const other = await startService();
  for (const [url, code] of [
    [other.url, 'UPSTREAM_ERROR'],
    ['/a/../../b', 'BAD_USER_INPUT'],
    ['/a/%2e%2E', 'BAD_USER_INPUT'],
  ]) {
    const { codes, calls } = await withClient((api) => api.get(url));
    expect([codes, calls, other.calls]).toEqual([[code], [], []]);
  }
});

test('graphql() gives the data of another GraphQL service, and hides what is not for the user', async () => {
  const remote = await startGateway({
    schema: 'type Query { twice(n: Int @constraint(max: 5)): Int }',
    resolvers: { Query: { twice: (_, { n }) => n * 2 } },
  });
  const ask = (query, variables) =>
    withClient((api) => api.graphql(query, variables), { source: { baseUrl: `${remote.url}/graphql`, graphql: true } });
  expect((await ask('query ($n: Int) { twice(n: $n) }', { n: 2 })).value).toEqual({ twice: 4 });
  expect((await ask('{ twice(n: 9) }')).errors).toMatchObject([
    { message: 'n must be at most 5.', extensions: { code: 'BAD_USER_INPUT', source: 'api' } },
  ]);
  expect((await ask('{ secret }')).errors).toMatchObject([{ message: 'The service "api" failed.' }]);
});
