import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { serveProject, writeProject } from '../support/command.js';
import { startGraph } from '../support/graphs.js';
import { respond, startService } from '../support/service.js';

/** Runs `trestle dev`. `traced` gives the calls that the inspector shows for a query. */
async function inspect(sources, schema) {
  const files = Object.entries(sources).map(([name, options]) => [
    `datasources/${name}.js`,
    `export default ${options}`,
  ]);
  const dir = writeProject({ ...Object.fromEntries(files), 'schema/a.graphql': schema });
  const { url } = await serveProject(dir, { args: ['dev'] });
  return async (query, headers, variables) => {
    const body = JSON.stringify({ query, variables });
    await fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body,
    });
    return (await (await fetch(`${url}/_trestle/state`)).json()).traces.at(-1).calls;
  };
}

test('every kind of credential is masked, and its scheme or name is shown', async () => {
  const { url, calls } = await startService(({ path, headers }) => {
    if (path === '/token') return { access_token: 'hush-oauth-token', token_type: 'Bearer' };
    if (path === '/login') return respond(200, { t: 'hush-ticket' }, { 'set-cookie': 'SID=hush-cookie; HttpOnly' });
    if (path === '/wrong') return respond(403, { why: 'hush-wrong is not the password' });
    if (path === '/soap') return respond(200, '<a><b>1</b><c/></a>', { 'content-type': 'text/xml' });
    return { echo: `${headers.authorization?.split(' ')[1]} ${headers.cookie}` };
  });
  const options = {
    basic: `auth: { type: 'basic', username: 'u', password: 'hush' }`,
    query: `auth: { type: 'apiKey', query: 'q', value: 'hush' }`,
    header: `auth: { type: 'apiKey', header: 'X-Who', value: 'hush' }`,
    oauth: `auth: { type: 'oauth2', tokenUrl: '${url}/token', clientId: 'id', clientSecret: 'hush', credentialsIn: 'body' }`,
    session: `auth: { type: 'session', login: async (c) => ({ headers: { 'x-t': (await c.post('/login?z=hush', { p: 'hush' })).data.t } }) }`,
    wrong: `auth: { type: 'session', login: (c) => c.post('/wrong', { p: 'hush-wrong' }) }`,
    aws: `auth: { type: 'aws', region: 'eu-west-1', service: 's3', credentials: { accessKeyId: 'A', secretAccessKey: 'hush', sessionToken: 'hush' } }`,
    forwards: `forwardHeaders: ['authorization', 'cookie']`,
    hook: `onRequest(r) { r.headers['x-h'] = 'hush'; r.url.searchParams.set('h', 'hush'); }`,
  };
  const names = Object.keys(options);
  const traced = await inspect(
    {
      ...Object.fromEntries(names.map((name) => [name, `{ baseUrl: '${url}', ${options[name]} }`])),
      soap: `{ baseUrl: '${url}', format: 'SOAP11', auth: { type: 'wsse', username: 'u', password: 'a"hush' } }`,
    },
    `type Query { ${names.map((name) => `${name}: JSON @rest(source: "${name}", get: "/x?n=1")`).join('\n')}
      soap: JSON @rest(source: "soap", post: "/soap", xml: { element: "Ask" }, body: { n: 1 }) }`,
  );
  const shown = await traced(`{ ${names.join(' ')} soap }`, {
    authorization: 'Token hush-forwarded',
    cookie: 'a=hush-of-a',
  });
  const requests = Object.fromEntries(shown.map((call) => [call.source, call.requests]));
  expect(calls).toHaveLength(12);
  expect(JSON.stringify(shown).match(/.{0,60}hush/g)).toBeNull();
  expect(requests.basic[0].headers).toContainEqual(['authorization', 'Basic [redacted]']);
  expect(requests.aws[0].headers).toContainEqual(['authorization', 'AWS4-HMAC-SHA256 [redacted]']);
  expect(requests.forwards[0].headers).toContainEqual(['cookie', 'a=[redacted]']);
  expect(requests.query[0].url).toBe(`${url}/x?n=1&q=[redacted]`);
  expect(requests.oauth.map(({ isLogin }) => isLogin)).toEqual([true, false]);
  expect(requests.session[0].replyHeaders).toContainEqual(['set-cookie', 'SID=[redacted]; HttpOnly']);
  expect(requests.wrong[0]).toMatchObject({ status: 403, replyBody: expect.stringContaining('is not the password') });
  expect(requests.soap[0].body).toMatch(/\n +<wsse:Username>u<\/wsse:Username>\n/);
  expect(requests.soap[0].replyBody).toBe('<a>\n  <b>1</b>\n  <c/>\n</a>');
});

test.skipIf(spawnSync('curl', ['--version']).error)(
  'the curl command sends the same request through a shell',
  async () => {
    const { url, calls } = await startService(() => ({}));
    const traced = await inspect(
      { api: `{ baseUrl: '${url}', headers: { 'x-empty': '', 'x-odd': "it's $HOME" } }` },
      'type Mutation { put(text: String): JSON @rest(source: "api", put: "/a?f[x]=1", format: TEXT, body: "{args.text}") }',
    );
    const text = '@it\'s "$(echo no)" `echo no` \\n ! é\nnext';
    const [call] = await traced('mutation ($text: String) { put(text: $text) }', {}, { text });
    await promisify(execFile)('sh', ['-c', call.requests[0].curl], { env: { PATH: process.env.PATH } });
    const [ours, curls] = calls.map(({ method, url, text, headers }) => [
      method,
      url,
      text,
      headers['x-odd'],
      headers['x-empty'],
      headers['content-type'],
    ]);
    expect(curls).toEqual(ours);
    expect(curls[2]).toBe(text);
  },
);

test('a call that was not made is listed with the reason', async () => {
  const { url } = await startService(({ path }) => {
    if (path === '/down') return respond(500);
    return path === '/rows' ? [{ by: 1 }, { by: 1 }, { other: 1 }, { other: 2 }] : { id: 1 };
  });
  const traced = await inspect(
    { api: `{ baseUrl: '${url}' }`, down: `{ baseUrl: '${url}', retries: 0, breaker: { failures: 1 } }` },
    `type Query {
      rows: [Row] @rest(source: "api", get: "/rows", ttl: 60)
      down: Int @rest(source: "down", get: "/down")
      mine: Int @rest(source: "api", get: "/mine") @authenticated
    }
    type Row { user: JSON @rest(source: "api", get: "/users/{parent.by}") }`,
  );
  await traced('{ rows { user } down }');
  const calls = await traced('{ rows { user } down mine }');
  const skipped = Object.fromEntries(calls.flatMap((call) => (call.skipped ? [[call.skipped.reason, call]] : [])));
  expect(Object.keys(skipped).sort()).toEqual(['breaker open', 'cache hit', 'missing key', 'refused', 'shared']);
  expect(skipped['missing key']).toMatchObject({
    source: 'api',
    skipped: { times: 2, why: "Row.user needs {parent.by}, which has no value. The row's keys are: other." },
  });
  expect(skipped.refused.skipped.why).toBe('Query.mine needs a signed-in caller.');
});

test('a call to another graph is listed by its operation', async () => {
  const { url } = await startGraph('Apollo Server');
  const traced = await inspect(
    { crm: `{ baseUrl: '${url}', graphql: true }` },
    'type Person { name: String } type Query { person(id: ID!): Person @graphql(source: "crm") }',
  );
  const [call] = await traced('{ person(id: 1) { name } }');
  expect(call.request).toMatch(/^query.* person\(id: /);
});
