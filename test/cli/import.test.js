import fs from 'node:fs';
import { expect, test } from 'vitest';
import { runCommand, serveProject, writeProject } from '../support/command.js';
import { respond, startService } from '../support/service.js';

const describing = (schema) =>
  JSON.stringify({
    swagger: '2.0',
    paths: { '/pet': { get: { operationId: 'pet', responses: { 200: { schema } } } } },
    definitions: { Pet: { properties: { id: { type: 'string' } } } },
  });
const PETS = describing({ $ref: '#/definitions/Pet' });

test('two imports of one document do not collide', async () => {
  const dir = writeProject({ 'pets.json': PETS });
  for (const name of ['north', 'south-side']) await runCommand(dir, ['import', 'pets.json', '--name', name]);
  expect((await runCommand(dir, ['schema'])).stdout).toMatch(/pet: Pet\s+southSidePet: SouthSidePet/);
});

test('an untouched file is brought up to date, and an edited one only with --force', async () => {
  const dir = writeProject({ 'pets.json': PETS });
  const [file, again] = [
    `${dir}/schema/pets.graphql`,
    (...flags) => runCommand(dir, ['import', 'pets.json', '--name', 'pets', ...flags]),
  ];
  await again();
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replaceAll('\n', '\r\n'));
  writeProject({ 'pets.json': describing({ type: 'integer' }) }, dir);
  expect([(await again()).status, fs.readFileSync(file, 'utf8')]).toEqual([0, expect.stringContaining('pet: Int')]);
  fs.appendFileSync(file, '# mine');
  expect(await again()).toMatchObject({ status: 1, stderr: expect.stringMatching(/schema\/pets.graphql.*--force/) });
  expect(fs.readFileSync(file, 'utf8')).toContain('# mine');
  await again('--force');
  expect(fs.readFileSync(file, 'utf8')).not.toContain('# mine');
});

test("a URL's id and query become arguments, and its key stays out of the files", async () => {
  const { url, calls } = await startService(() => ({ id: 7, full_name: 'a' }));
  const dir = writeProject();
  await runCommand(dir, ['import', `${url}/v1/users/7?lang=en&api_key=sesame`, '--name', 'users']);
  expect(
    ['schema/users.graphql', 'datasources/users.ts'].map((file) => fs.readFileSync(`${dir}/${file}`)).join(),
  ).not.toContain('sesame');
  const { data } = await serveProject(dir, { env: { USERS_API_KEY: 'k' } });
  expect([await data('{ user(id: 8) { fullName } }'), calls[1].url]).toEqual([
    { user: { fullName: 'a' } },
    '/v1/users/8?lang=en&api_key=k',
  ]);
});

test('a downloaded document may refer to its own origin, and to no other and no file', async () => {
  const other = await startService(() => ({ type: 'string' }));
  const dir = writeProject({ 'own.json': '{"type":"string"}' });
  const { url } = await startService(({ path, query }) =>
    path === '/v1/part.json' ? { type: 'boolean' } : respond(200, describing({ $ref: query.get('ref') })),
  );
  const importing = (ref) => runCommand(dir, ['import', `${url}/v1/api?ref=${ref}`, '--name', 'a']);
  for (const ref of [`${other.url}/part.json`, `file://${dir}/own.json`])
    expect(await importing(ref)).toMatchObject({ status: 1, stderr: expect.stringContaining('own origin') });
  expect([(await importing('part.json')).status, other.calls]).toEqual([0, []]);
  expect(fs.readFileSync(`${dir}/schema/a.graphql`, 'utf8')).toContain('pet: Boolean');
});

test.each([
  ['gone.json', undefined, 'gone.json: no such file.'],
  ['a.yaml', 'openapi: 3.0.0\npaths:\n  a: [\n b', 'a.yaml: '],
  ['a.json', '{"openapi":"3.0.0","paths":{}}', 'describes no operations'],
  ['a.txt', 'hello', 'is not OpenAPI, a WSDL, or a sample'],
])('%s is refused with the cause, and nothing is written', async (name, content, message) => {
  const dir = writeProject(content && { [name]: content });
  const { status, stderr } = await runCommand(dir, ['import', name, '--name', 'a']);
  expect([status, stderr.includes('    at '), fs.existsSync(`${dir}/schema`)]).toEqual([1, false, false]);
  expect(stderr).toContain(message);
});

test('the headers that fetched a sample are sent by the source, and their secrets stay out of the files', async () => {
  const { url, calls } = await startService(({ headers }) => (headers.authorization ? { name: 'a' } : respond(401)));
  const dir = writeProject();
  const command = ['import', `${url}/me`, '--name', 'me'];
  expect((await runCommand(dir, command)).stderr).toContain('answered 401. If it needs credentials, add --header');
  const given = ['X-Tenant: sesame-1', 'Authorization: Bearer sesame-2', 'X-Api-Version: 3'];
  const { stderr } = await runCommand(dir, [...command, ...given.flatMap((line) => ['--header', line])]);
  expect(stderr).toContain('Credentials go in .env: ME_TOKEN, ME_X_TENANT.');
  expect(fs.readFileSync(`${dir}/datasources/me.ts`, 'utf8')).not.toContain('sesame');
  const { data } = await serveProject(dir, { env: { ME_TOKEN: 't', ME_X_TENANT: 'n' } });
  expect(await data('{ me { name } }')).toEqual({ me: { name: 'a' } });
  expect(calls.at(-1).headers).toMatchObject({ authorization: 'Bearer t', 'x-tenant': 'n', 'x-api-version': '3' });
});

test('a wrong place is named as it was typed, without an error page', async () => {
  const { url, port } = await startService(() => respond(404, '<!doctype html><h1>Not Found</h1>'));
  const failure = async (place) => (await runCommand(writeProject(), ['import', place, '--name', 'a'])).stderr;
  expect(await failure(`${url}/spec`)).toBe(`trestle: ${url}/spec: answered 404.\n`);
  expect(await failure('specs/a.yaml')).toBe('trestle: specs/a.yaml: no such file.\n');
  expect(await failure(`127.0.0.1:${port}/spec`)).toContain('A URL starts with http://');
});
