import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand, serveProject, writeProject } from '../support/command.js';
import { startService } from '../support/service.js';

test('init writes a project that serves with no other service, and never overwrites it', async () => {
  const dir = writeProject();
  expect((await runCommand(dir, ['init'])).status).toBe(0);
  const { data } = await serveProject(dir);
  expect((await data('{ books { id pageCount inPrint } }')).books[0]).toEqual({
    id: '1',
    pageCount: 312,
    inPrint: true,
  });
  fs.writeFileSync(path.join(dir, 'resolvers/books.ts'), 'mine');
  expect((await runCommand(dir, ['init'])).status).toBe(1);
  expect(fs.readFileSync(path.join(dir, 'resolvers/books.ts'), 'utf8')).toBe('mine');
});

test("schema prints what clients see, without Trestle's directives", async () => {
  const dir = writeProject({ 'schema/a.graphql': 'type Query { a: A } type A { id: ID @from(path: "x") }' });
  expect(await runCommand(dir, ['schema'])).toMatchObject({
    status: 0,
    stdout: 'type Query {\n  a: A\n}\n\ntype A {\n  id: ID\n}\n',
  });
});

test('the real environment wins over .env', async () => {
  const dir = writeProject({
    '.env': 'FIRST=file\nSECOND=file',
    'schema/a.graphql': 'type Query { a: String }',
    'resolvers/a.mjs': 'export default { Query: { a: () => process.env.FIRST + process.env.SECOND } };',
  });
  const { data } = await serveProject(dir, { env: { FIRST: 'real' } });
  expect(await data('{ a }')).toEqual({ a: 'realfile' });
});

test('bad usage exits with 2, and bad input with 1 and no stack trace', async () => {
  const dir = writeProject({ 'schema/a.graphql': 'type Query { a: Int }' });
  const { port } = await startService();
  const cases = [
    [['serve', '--port', 'x'], 2, /whole number/],
    [['srve'], 2, /Did you mean serve/],
    [['serve', '--dir', 'nowhere'], 1, /is not a folder/],
    [['serve', '--dir', 'schema'], 1, /trestle init/],
    [['serve', '--port', String(port)], 1, /is in use/],
  ];
  for (const [args, status, message] of cases) {
    const result = await runCommand(dir, args);
    expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(message) });
    expect(result.stderr).not.toMatch(/\n\s+at /);
  }
});
