import { expect, test } from 'vitest';
import { writeProject } from '../../support/command.js';
import { startGateway } from '../../support/gateway.js';
import { freePort } from '../../support/servers.js';
import { respond } from '../../support/service.js';
import { filesIn, outcome } from './recorded.js';

const rest = (args) => `@rest(source: "api", ${args})`;

/** Runs `ask` while recording, and again in a replay whose service is at another port and must not be called. */
async function recordAndReplay(project, ask, inReplay = {}) {
  const dir = writeProject();
  const live = await ask(await startGateway({ ...project, record: dir }));
  const replaying = await startGateway({ ...project, ...inReplay, replay: dir });
  expect(await ask(replaying)).toEqual(live);
  expect(replaying.calls).toEqual([]);
  return { live, dir, replaying, text: JSON.stringify(filesIn(dir)) };
}

test('pages, files, refusals and lost connections replay, and two runs write the same files', async () => {
  const project = {
    source: { retries: 0, auth: { type: 'apiKey', query: 'k', value: 'the-query-key' } },
    schema: `type Query { all: [Row] ${rest('get: "/all", paging: { style: LINK }')} file: Bytes ${rest('get: "/file"')}
      bad: Int ${rest('get: "/bad"')} lost: Int ${rest('get: "/lost"')} old: Row ${rest('get: "/old"')} } type Row { id: ID }`,
    service({ path, query, headers }, response) {
      if (path === '/lost') return void response.destroy();
      if (path === '/bad') return respond(400, { message: 'No such colour.' });
      if (path === '/file') return respond(200, Buffer.from([0, 255, 1]), { 'content-type': 'image/png' });
      if (path === '/old')
        return respond(200, Buffer.from('<r><id>é</id></r>', 'latin1'), { 'content-type': 'text/xml; charset=latin1' });
      if (query.has('page')) return respond(200, '[{"id":12345678901234567890}]');
      return respond(200, [{ id: 1 }], { link: `<http://${headers.host}/all?page=2&k=the-query-key>; rel="next"` });
    },
  };
  const ask = async ({ graphql }) => {
    const results = [];
    for (const field of ['all { id }', 'file', 'old { id }', 'bad', 'lost'])
      results.push(outcome(await graphql(`{ ${field} }`)));
    return results;
  };
  const { live, dir, text } = await recordAndReplay(project, ask, { source: { auth: { type: 'apiKey', query: 'k' } } });
  expect(live.map(({ data, errors }) => errors?.[0][1] ?? data)).toEqual([
    { all: [{ id: '1' }, { id: '12345678901234567890' }] },
    { file: 'AP8B' },
    { old: { id: 'é' } },
    'BAD_USER_INPUT',
    'UPSTREAM_UNAVAILABLE',
  ]);
  expect(text).not.toMatch(/the-query-key|127\.0\.0\.1/);
  const again = writeProject();
  await ask(await startGateway({ ...project, record: again }));
  expect(filesIn(again)).toEqual(filesIn(dir));
});

const login = async (client) => void (await client.post('/login', { password: 'sesame-of-ours' }));

test.each([
  ['OAuth', (url) => ({ type: 'oauth2', tokenUrl: `${url}/login`, clientId: 'a', clientSecret: 'sesame-client' })],
  ['a session', () => ({ type: 'session', login })],
  ['WS-Security', () => ({ type: 'wsse', username: 'a', password: 'sesame-soap' })],
])('%s is not used in a replay, and what a reply quotes of it is not kept', async (_, auth) => {
  const { text, live } = await recordAndReplay(
    {
      source: (url) => ({ auth: auth(url), format: 'SOAP11' }),
      schema: 'type Query { id: ID }',
      resolvers: {
        Query: {
          id: async (_, __, { sources }) => (await sources.api.post('/', { a: 1 }, { xml: { element: 'A' } })).data.id,
        },
      },
      service: ({ path, headers, text }) =>
        path === '/login'
          ? respond(200, { access_token: 'sesame-token' }, { 'set-cookie': 'sid=sesame-cookie' })
          : { id: 1, heard: [headers.authorization, headers.cookie, text] },
      ...(auth().type === 'session' && { source: { auth: auth() } }),
    },
    ({ data }) => data('{ id }'),
  );
  expect(live).toEqual({ id: '1' });
  expect(text).not.toContain('sesame');
});

test("each caller gets their own reply, and a stranger nobody's", async () => {
  const as = (app, name) =>
    app.gateway.execute({ query: '{ me }', headers: { authorization: `Bearer sesame-${name}` } });
  const { text, live, replaying } = await recordAndReplay(
    {
      source: { forwardHeaders: ['authorization'] },
      schema: `type Query { me: String ${rest('get: "/me", select: "{body.name}"')} }`,
      service: ({ headers }) => ({ name: headers.authorization.slice(-1), heard: headers.authorization }),
    },
    async (app) => [await as(app, 'a'), await as(app, 'b')],
  );
  expect(live.map(({ data }) => data.me)).toEqual(['a', 'b']);
  expect(text).not.toContain('sesame');
  expect((await as(replaying, 'b')).data.me).toBe('b');
  expect((await as(replaying, 'c')).errors[0].message).toMatch(/nearest is GET \/me.*differs in its headers/);
});

test('a read changes after the write that changed it, and a form matches whatever its boundary', async () => {
  let name = 'old';
  const project = {
    schema: `type Query { name: String ${rest('get: "/name", select: "{body.name}"')} }
      type Mutation { rename(to: String, password: String): String ${rest('post: "/name", format: MULTIPART, body: { to: "{args.to}", password: "{args.password}" }, select: "{body.name}"')} }`,
    service({ method }) {
      if (method === 'POST') name = 'new';
      return { name };
    },
  };
  const write = 'mutation { rename(to: "new", password: "sesame") }';
  const { dir, live, text } = await recordAndReplay(project, async ({ data }) => [
    await data('{ name }'),
    await data(write),
    await data('{ name }'),
  ]);
  expect(live).toEqual([{ name: 'old' }, { rename: 'new' }, { name: 'new' }]);
  expect(text).not.toContain('sesame');
  const { data, graphql } = await startGateway({ ...project, replay: dir });
  expect([await data('{ name }'), await data('{ name }')]).toEqual([{ name: 'old' }, { name: 'old' }]);
  expect((await graphql(write.replace('sesame', 'other'))).errors[0].message).toContain('differs in its body');
  await data(write);
  expect(await data('{ name }')).toEqual({ name: 'new' });
});

const stored = (version) => ({
  'api/any.json': JSON.stringify({
    version,
    request: { call: 'GET /n/1' },
    answers: [
      { times: 2, reply: { status: 200, body: { json: { n: 1 } } } },
      { reply: { status: 200, body: { text: '{"n":2}' } } },
    ],
  }),
});
const schema = `type Query { n(id: ID): Int ${rest('get: "/n/{args.id}", select: "{body.n}"')} }`;

test('a file of version 1 replays in order, and is named for a call that has none', async () => {
  const { data, graphql } = await startGateway({ schema, replay: writeProject(stored(1)) });
  for (const n of [1, 1, 2, 2]) expect(await data('{ n(id: 1) }')).toEqual({ n });
  expect((await graphql('{ n(id: 2) }')).errors[0].message).toBe(
    'The service "api" has no recording of GET /n/2. The nearest is GET /n/1, in api/any.json.',
  );
});

test('an unknown version and a missing folder stop the start', async () => {
  const dir = writeProject(stored(2));
  await expect(startGateway({ schema, replay: dir })).rejects.toThrow(/any\.json has the format version 2/);
  await expect(startGateway({ schema, replay: `${dir}/none` })).rejects.toThrow('nothing to replay');
});

test("a resolver gets a reply's cookies in a replay, without their secrets", async () => {
  async function cookie(_, __, { sources }) {
    const [line] = (await sources.api.post('/login')).headers['set-cookie'];
    const [pair, attribute] = line.split('; ');
    return [attribute, (await sources.api.get('/me', { headers: { cookie: pair } })).data.name];
  }
  const { live, text } = await recordAndReplay(
    {
      schema: 'type Query { cookie: [String] }',
      resolvers: { Query: { cookie } },
      service: ({ path }) =>
        path === '/me' ? { name: 'a' } : respond(200, {}, { 'set-cookie': 'sid=sesame-cookie; HttpOnly' }),
    },
    ({ data }) => data('{ cookie }'),
  );
  expect(live).toEqual({ cookie: ['HttpOnly', 'a'] });
  expect(text).not.toContain('sesame');
});

test('a Retry-After that is a date gives the same wait in a replay', async () => {
  const headers = { date: 'Sun, 06 Nov 1994 08:49:37 GMT', 'retry-after': 'Sun, 06 Nov 1994 08:50:37 GMT' };
  const { live } = await recordAndReplay(
    { schema: `type Query { busy: Int ${rest('get: "/"')} }`, service: () => respond(429, {}, headers) },
    async ({ graphql }) => (await graphql('{ busy }')).errors[0].extensions.retryAfter,
  );
  expect(live).toBe(60);
});

test('a row that got no connection is unsent in a replay too', async () => {
  const { live } = await recordAndReplay(
    {
      source: { baseUrl: `http://127.0.0.1:${await freePort()}` },
      schema: `type Mutation { pay(id: ID): Int ${rest('post: "/"')} }`,
      routes: 'mutation Pay($id: ID) @route(post: "/pay", each: "{body}") { pay(id: $id) }',
    },
    async ({ send }) => (await send('POST', '/pay', [{ id: 1 }])).json.unsent,
  );
  expect(live).toBe(1);
});
