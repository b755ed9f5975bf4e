import { createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { serveProject, writeProject } from '../../support/command.js';
import { startGateway } from '../../support/gateway.js';
import { respond, startService } from '../../support/service.js';
import { filesIn } from './recorded.js';

const schema = 'type Query { echo: JSON @rest(source: "api", get: "/echo") }';
const textIn = (dir) => Object.values(filesIn(dir)).join('\n');
const JWT_SECRET = 'a-secret-of-thirty-two-letters-or-more';
const config = { auth: { jwt: { secret: JWT_SECRET } } };

function bearer(claims) {
  const signed = [{ alg: 'HS256' }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'));
  const signature = createHmac('sha256', JWT_SECRET).update(signed.join('.')).digest('base64url');
  return { authorization: `Bearer ${[...signed, signature].join('.')}` };
}

const ask = ({ gateway }, headers) => gateway.execute({ query: '{ echo }', headers });

test('AWS keys stay out of a recording, though the service quotes them, and a replay needs none', async () => {
  const dir = writeProject();
  const keys = { accessKeyId: 'AKIDSESAME', secretAccessKey: 'sesame-secret', sessionToken: 'sesame/session+token' };
  const source = (credentials) => ({ auth: { type: 'aws', region: 'eu-west-1', service: 'execute-api', credentials } });
  const service = ({ headers }) => ({
    stock: 3,
    seen: `${headers.authorization} ${headers['x-amz-security-token']}`,
    by: /Credential=(\w+)/.exec(headers.authorization)[1],
    proof: /Signature=(\w+)/.exec(headers.authorization)[1],
  });
  const live = await ask(await startGateway({ schema, service, source: source(async () => keys), record: dir }));
  expect(live.data.echo.seen).toContain('AKIDSESAME');
  expect(textIn(dir)).not.toMatch(/sesame/i);
  const replaying = await startGateway({
    schema,
    source: source({ accessKeyId: undefined, secretAccessKey: undefined }),
    replay: dir,
  });
  expect([(await ask(replaying)).data.echo.stock, replaying.calls]).toEqual([3, []]);
});

test('what onRequest adds stays out of a recording, and each caller gets their own reply', async () => {
  const dir = writeProject();
  function onRequest({ url, headers }, { auth }) {
    url.searchParams.set('tenant', auth.sub);
    url.searchParams.set('api_key', 'sesame-in-query');
    headers['x-api-key'] = 'sesame-in-header';
    headers['x-signature'] = 'sesame-signature';
  }
  const service = ({ url, query, headers }) => ({
    tenant: query.get('tenant'),
    self: url,
    seen: [query.get('api_key'), headers['x-api-key'], headers['x-signature']],
  });
  const tenants = async (gateway, iat) => [
    (await ask(gateway, bearer({ sub: 'ada', iat }))).data.echo.tenant,
    (await ask(gateway, bearer({ sub: 'bob', iat }))).data.echo.tenant,
  ];
  const recording = await startGateway({ schema, config, service, source: { onRequest }, record: dir });
  expect(await tenants(recording, 1)).toEqual(['ada', 'bob']);
  expect(textIn(dir)).not.toContain('sesame');
  const replaying = await startGateway({ schema, config, source: { onRequest }, replay: dir });
  expect([await tenants(replaying, 2), replaying.calls]).toEqual([['ada', 'bob'], []]);
});

test('a key that onRequest puts in the query is hidden where a reply quotes it alone', async () => {
  const dir = writeProject();
  const source = { onRequest: ({ url }) => url.searchParams.set('k', 'sesame-in-query') };
  const service = ({ query }) => ({ note: `The key ${query.get('k')} ends soon.` });
  await ask(await startGateway({ schema, service, source, record: dir }));
  expect(textIn(dir)).toContain('The key [redacted] ends soon.');
});

test("a caller's JWT stays out of a recording, and their next one matches", async () => {
  const dir = writeProject();
  const project = { schema, config, source: { forwardHeaders: ['authorization'] } };
  const service = ({ headers }) => ({ name: 'Ada', seen: headers.authorization });
  await ask(await startGateway({ ...project, service, record: dir }), bearer({ sub: 'ada', iat: 1 }));
  expect(textIn(dir)).toContain('Bearer hidden-');
  expect(textIn(dir)).not.toContain('eyJ');
  const replaying = await startGateway({ ...project, replay: dir });
  expect((await ask(replaying, bearer({ sub: 'ada', iat: 2 }))).data.echo.name).toBe('Ada');
  expect((await ask(replaying, bearer({ sub: 'bob' }))).errors[0].message).toContain('has no recording');
});

test('a download that "trestle dev" records is replayed with its bytes, type and name', async () => {
  const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));
  const headers = { 'content-type': 'application/pdf', 'content-disposition': 'attachment; filename="scan.pdf"' };
  const service = await startService(() => respond(200, bytes, headers));
  const dir = writeProject({
    'schema/a.graphql': 'type Query { scan(id: ID!): Bytes @rest(source: "api", get: "/scans/{args.id}") }',
    'routes/a.graphql': 'query Scan($id: ID!) @route(get: "/scans/{id}") { scan(id: $id) }',
    'datasources/api.js': `export default { baseUrl: '${service.url}', auth: { type: 'bearer', token: 'open-sesame' } }`,
  });
  async function download(args) {
    const { url } = await serveProject(dir, { args });
    const reply = await fetch(`${url}/scans/7`);
    const isWhole = bytes.equals(Buffer.from(await reply.arrayBuffer()));
    return [isWhole, reply.headers.get('content-type'), reply.headers.get('content-disposition')];
  }
  const live = await download(['dev', '--record', 'recordings']);
  expect(live).toEqual([true, 'application/pdf', expect.stringContaining('scan.pdf')]);
  service.stop();
  expect(await download(['serve', '--replay', 'recordings'])).toEqual(live);
  expect(textIn(`${dir}/recordings`)).not.toContain('sesame');
});
