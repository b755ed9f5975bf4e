import { once } from 'node:events';
import http from 'node:http';
import { auditServer } from 'graphql-http';
import { expect, onTestFinished, test } from 'vitest';
import { connect, errorCodes } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

const schema =
  'type Query { name(id: ID! = 1): String @rest(source: "api", get: "/{args.id}", select: "{body.name}") }';
const start = (parts) => startGateway({ schema, service: ({ path }) => ({ name: path }), ...parts });

test.each([[[]], [[{}]]])("every MUST of graphql-http's audits passes, with the plugins %j", async (plugins) => {
  const { url } = await start({ config: { plugins } });
  const musts = (await auditServer({ url: `${url}/graphql` })).filter(({ name }) => name.startsWith('MUST'));
  expect(musts.length).toBeGreaterThan(10);
  expect(musts.filter(({ status }) => status !== 'ok').map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

test('/healthz answers while the services are down, and an unknown path is 404', async () => {
  const { send, upstream } = await start();
  upstream.stop();
  expect((await send('GET', '/healthz')).status).toBe(200);
  expect((await send('GET', '/other')).status).toBe(404);
});

test('execute runs the named operation with its variables, within the limits', async () => {
  const { gateway } = await start({ config: { limits: { cost: 1 } } });
  const query = 'query A($id: ID!) { name(id: $id) } query B { a: name b: name }';
  expect(await gateway.execute({ query, operationName: 'A', variables: { id: 7 } })).toEqual({ data: { name: '/7' } });
  expect(errorCodes(await gateway.execute({ query, operationName: 'A' }))).toEqual(['BAD_USER_INPUT']);
  expect(errorCodes(await gateway.execute({ query, operationName: 'B' }))).toEqual(['QUERY_TOO_COSTLY']);
});

async function mount(listener) {
  const server = http.createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return connect(`http://127.0.0.1:${server.address().port}`);
}

test('the handler serves inside another server and passes on what is not its own', async () => {
  const { gateway } = await start();
  const host = await mount((request, response) => gateway.handler(request, response, () => response.end('host')));
  expect(await host.data('{ name }')).toEqual({ name: '/1' });
  expect((await host.send('GET', '/other')).text).toBe('host');
});

test('the handler takes a body that the host has already parsed, as express.json() does', async () => {
  const { gateway } = await start();
  const host = await mount(async (request, response) => {
    request.body = JSON.parse(Buffer.concat(await request.toArray()));
    gateway.handler(request, response);
  });
  expect(await host.data('{ name }')).toEqual({ name: '/1' });
});

test('close lets a running request finish, then refuses connections, and may be called twice', async () => {
  let closed;
  const { gateway, data, send } = await start({
    service: () => {
      closed = gateway.close();
      return new Promise((resolve) => setTimeout(resolve, 50, { name: 'late' }));
    },
  });
  expect(await data('{ name }')).toEqual({ name: 'late' });
  await closed;
  await gateway.close();
  await expect(send('GET', '/healthz')).rejects.toThrow('fetch failed');
});
