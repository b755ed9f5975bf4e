import { request } from 'undici';
import { expect, test } from 'vitest';
import { serveProject, writeProject } from '../support/command.js';
import { until } from '../support/servers.js';
import { SCHEMA, startDev } from './project.js';

test('a save reloads, and a broken one is shown while the last good project keeps serving', async () => {
  const { dir, data, send, output } = await startDev('type Query {');
  expect((await send('POST', '/graphql', { query: '{ n }' })).status).toBe(503);
  const resolver = (n) => ({
    'resolvers/n.js': "import { n } from '../lib/n.mjs'; export default { Query: { n: () => n } }",
    'lib/n.mjs': `export const n = ${n};`,
  });
  for (const n of [1, 2]) {
    writeProject({ 'schema/a.graphql': 'type Query { n: Int }', ...resolver(n) }, dir);
    await until(async () => expect(await data('{ n }')).toEqual({ n }), 10_000);
  }
  writeProject({ 'schema/a.graphql': 'type Query { n: Innt }' }, dir);
  await until(() => expect(output.stderr).toMatch(/a\.graphql:1:17 .*Did you mean "Int"[\s\S]*Still serving/));
  expect([await data('{ n }'), (await send('GET', '/_trestle/state')).json.error]).toEqual([
    { n: 2 },
    expect.stringContaining('Innt'),
  ]);
});

test('only its own page and host get the inspector and the details of errors, and serve gives neither', async () => {
  const { dir, url } = await startDev(SCHEMA);
  const ask = async (base, path, headers) => {
    const { statusCode, body } = await request(base + path, {
      headers: { 'apollo-require-preflight': '1', ...headers },
    });
    return [statusCode, await body.text()];
  };
  const served = (await serveProject(dir)).url;
  for (const path of ['/', '/_trestle/state', '/_trestle/main.js']) {
    const statuses = [];
    for (const headers of [
      {},
      { host: 'rebound.example' },
      { origin: 'http://other.example' },
      { 'sec-fetch-site': 'cross-site' },
    ])
      statuses.push((await ask(url, path, headers))[0]);
    expect([...statuses, (await ask(served, path))[0]]).toEqual([200, 403, 403, 403, 404]);
  }
  expect((await ask(url, '/_trestle/..%2fRecorder.js'))[0]).toBe(404);
  const broken = '/graphql?query={broken}';
  expect((await ask(url, broken))[1]).toContain('inner workings, with the key [redacted]');
  expect(`${await ask(url, broken, { host: 'rebound.example' })}${await ask(served, broken)}`).not.toContain('inner');
  expect((await ask(url, '/_trestle/state'))[1]).not.toContain('open-sesame');
});

test('the log is for a person to read, and still redacted', async () => {
  const { send, output } = await startDev();
  await send('POST', '/graphql', { query: 'query Mine { broken }' });
  await until(() => expect(output.stderr).toMatch(/^[\d:]{8} POST \/graphql Mine 200, \d+ ms$/m));
  expect(output.stderr).toMatch(/warning: The service "api" failed\.\n[\s\S]* {4}detail: .*the key \[redacted\]/);
  expect(output.stderr).not.toContain('{"level"');
});
