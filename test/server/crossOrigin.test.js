import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';

const parts = {
  schema: 'type Query { a: Int } type Mutation { pay: JSON @rest(source: "api", post: "/pay") }',
  routes: 'mutation Pay @route(post: "/pay") { pay }',
  service: () => ({}),
};
const [app, other] = ['https://app.example', 'https://other.example'];

test('by default no other site may read a reply or make a browser write', async () => {
  const { send, graphql, calls, url } = await startGateway(parts);
  const allowed = (reply) => reply.headers.get('access-control-allow-origin');
  expect([
    allowed(await send('OPTIONS', '/graphql', undefined, { origin: app })),
    allowed(await graphql('{ __typename }', {}, { origin: app })),
  ]).toEqual([null, null]);
  const forged = [
    await send('POST', '/graphql', '{"query":"mutation { pay }"}', { 'content-type': 'text/plain' }),
    await send('GET', '/graphql?query={__typename}'),
    await send('POST', '/pay', new URLSearchParams({ a: 1 }), { origin: other }),
    await send('POST', '/pay', new URLSearchParams({ a: 1 }), { 'sec-fetch-site': 'cross-site' }),
  ];
  expect([forged.map(({ status }) => status), calls]).toEqual([[415, 400, 403, 403], []]);
  expect((await send('POST', '/pay', new URLSearchParams({ a: 1 }), { origin: url })).status).toBe(200);
});

test('a listed origin gets its permissions, on routes and on errors too', async () => {
  const { send } = await startGateway({ ...parts, config: { cors: { origins: [app], credentials: true } } });
  const preflight = await send('OPTIONS', '/pay', undefined, {
    origin: app,
    'access-control-request-headers': 'authorization',
  });
  expect(Object.fromEntries(preflight.headers)).toMatchObject({
    'access-control-allow-origin': app,
    'access-control-allow-methods': 'POST',
    'access-control-allow-headers': 'authorization',
    'access-control-allow-credentials': 'true',
  });
  const replies = [
    await send('POST', '/pay', {}, { origin: app }),
    await send('POST', '/graphql', {}, { origin: app }),
    await send('POST', '/pay', {}, { origin: other }),
  ];
  expect(replies.map(({ status, headers }) => [status, headers.get('access-control-allow-origin')])).toEqual([
    [200, app],
    [400, app],
    [403, null],
  ]);
});

test('credentials for every origin are a mistake', async () => {
  await expect(startGateway({ ...parts, config: { cors: { origins: ['*'], credentials: true } } })).rejects.toThrow(
    /every origin/,
  );
});
