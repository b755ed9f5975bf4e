import { once } from 'node:events';
import http from 'node:http';
import { auditServer } from 'graphql-http';
import { describe, expect, onTestFinished, test } from 'vitest';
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

test('close lets a running execute finish', async () => {
  const { gateway } = await start({
    schema: 'type Mutation { go: JSON @rest(source: "api", post: "/") }',
    service: () => new Promise((resolve) => setTimeout(resolve, 100, 1)),
  });
  const running = gateway.execute({ query: 'mutation { a: go b: go }' });
  await gateway.close();
  expect(await running).toEqual({ data: { a: 1, b: 1 } });
});

describe('as HTTP says', () => {
  const startShop = (config) =>
    start({
      schema: `type Query {
          echo(text: ID): ID @cacheControl(maxAge: 60)
          long: String @cacheControl(maxAge: 60)
          tagged: String @cacheControl(maxAge: 60)
          mine: String @authenticated
        }
        type Mutation { pay: JSON @rest(source: "api", post: "/pay") }`,
      resolvers: {
        Query: {
          echo: (_, { text }) => text,
          long: () => 'x'.repeat(2000),
          tagged(_, __, { response }) {
            response.headers.set('etag', '"v1"');
            response.headers.set('vary', 'x-shop');
            return 'x'.repeat(2000);
          },
          mine: () => '',
        },
      },
      routes: `query Echo($text: ID) @route(get: "/echo") { echo(text: $text) }
        query New @route(get: "/greeting", when: { value: "{headers.x-version}", equals: "2" }) { long }
        query Old($text: ID) @route(get: "/greeting", variables: { text: "{headers.acceptLanguage}" }) { echo(text: $text) }
        query Whole($text: ID) @route(get: "/whole", reply: { asked: "{headers}" }) { echo(text: $text) }
        query Long @route(get: "/long") { long }
        query Tagged @route(get: "/tagged") { tagged }
        query Mine @route(get: "/mine") { mine }
        mutation Pay @route(get: "/pay") { pay }`,
      config,
    });
  const json = { 'content-type': 'application/json' };
  const varyOf = ({ headers }) => headers.get('vary')?.split(', ').sort();

  test.each([
    ['GET', 'http://shop.example/echo?text=a', 200],
    ['GET', 'HTTP://shop.example:80/graphql?query={echo}', 200],
    ['GET', 'http://shop.example/healthz', 200],
    ['GET', 'http://shop.example?to=/echo', 404],
    ['OPTIONS', '*', 204],
  ])('the target of %s %s gets %i', async (method, path, status) => {
    const { url } = await startShop();
    const [reply] = await once(http.request(url, { method, path, headers: json }).end(), 'response');
    expect(reply.resume().statusCode).toBe(status);
  });

  test('HEAD is a GET without the body, and never writes', async () => {
    const { send, calls } = await startShop();
    for (const path of ['/graphql?query={echo}', '/echo?text=a']) {
      const [head, get] = [await send('HEAD', path, undefined, json), await send('GET', path, undefined, json)];
      expect([head.status, head.text, head.headers.get('etag')]).toEqual([200, '', get.headers.get('etag')]);
    }
    const refused = [await send('HEAD', '/pay'), await send('HEAD', '/graphql?query=mutation{pay}', undefined, json)];
    expect([refused.map(({ status }) => status), calls]).toEqual([[405, 405], []]);
  });

  test.each([
    ['/graphql', 'GET, HEAD, POST'],
    ['/echo', 'GET, HEAD'],
    ['/pay', 'GET'],
    ['/healthz', 'GET, HEAD'],
    ['/metrics', 'GET, HEAD'],
  ])('%s allows %s', async (path, allow) => {
    const { send } = await startShop();
    const replies = [await send('DELETE', path), await send('OPTIONS', path)];
    expect(replies.map(({ status, headers }) => [status, headers.get('allow')])).toEqual([
      [405, allow],
      [204, allow],
    ]);
  });

  test.each([
    ['/metrics', { metrics: { token: 'a-token' } }, 'Bearer'],
    ['/mine', { auth: { apiKeys: { 'a-key': { sub: 'a' } } } }, 'ApiKey'],
    ['/mine', { auth: { jwt: { secret: 'a secret' }, apiKeys: { 'a-key': { sub: 'a' } } } }, 'Bearer, ApiKey'],
  ])('a 401 from %s with %j names the credentials that would do', async (path, config, challenge) => {
    const { status, headers } = await (await startShop(config)).send('GET', path);
    expect([status, headers.get('www-authenticate')]).toEqual([401, challenge]);
  });

  test('Vary names each header that has shaped a cacheable reply', async () => {
    const { send } = await startShop();
    expect(varyOf(await send('GET', '/graphql?query={echo}', undefined, json))).toEqual(['accept']);
    expect(varyOf(await send('GET', '/tagged'))).toEqual(['accept', 'accept-encoding', 'x-shop']);
    const greeting = await send('GET', '/greeting', undefined, { 'accept-language': 'de' });
    expect([greeting.json, varyOf(greeting)]).toEqual(['de', expect.arrayContaining(['accept-language', 'x-version'])]);
    expect(varyOf(await send('GET', '/whole'))).toContain('*');
  });

  test.each(['/long', '/tagged'])('a 304 from %s has the Vary and the weak ETag of its 200', async (path) => {
    const { send } = await startShop();
    const full = await send('GET', path);
    const etag = full.headers.get('etag');
    const again = await send('GET', path, undefined, { 'if-none-match': `"other", ${etag}` });
    expect([again.status, again.headers.get('etag'), varyOf(again)]).toEqual([304, etag, varyOf(full)]);
    expect(etag).toMatch(/^W\//);
  });

  test.each([
    [406, { query: 'mutation { pay }' }, 'text/html'],
    [406, { query: 'mutation { pay }' }, 'application/json;q=0'],
    [406, [{ query: 'mutation { pay }' }], 'text/event-stream'],
    [400, [{ query: 'mutation { pay }' }, {}], '*/*'],
    [400, [{ query: 'mutation { pay }' }, { query: '{ echo }', variables: [] }], '*/*'],
  ])('nothing runs for a request that gets %i: %j, accepting %s', async (status, body, accept) => {
    const { send, data, calls } = await startShop();
    expect((await send('POST', '/graphql', body, { accept })).status).toBe(status);
    await data('mutation { pay }');
    expect(calls).toHaveLength(1);
  });

  test('a refusal has a media type that the client accepts', async () => {
    const accept = 'application/graphql-response+json';
    const { status, headers } = await (await startShop()).send('POST', '/graphql', '{', { ...json, accept });
    expect([status, headers.get('content-type')]).toEqual([400, 'application/graphql-response+json; charset=utf-8']);
  });

  test.each([[[]], [[{}]]])('a GET keeps every digit, and may leave parameters empty (plugins %j)', async (plugins) => {
    const { send } = await startShop({ plugins });
    const get = async (rest) =>
      (await send('GET', `/graphql?query=query($a:ID){echo(text:$a)}&${rest}`, undefined, json)).json;
    expect(await get('variables={"a":9007199254740993}')).toEqual({ data: { echo: '9007199254740993' } });
    expect(await get('operationName=')).toEqual({ data: { echo: null } });
  });
});
