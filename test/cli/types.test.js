import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { shopFolder } from '../shop/shop.js';
import { runCommand, writeProject } from '../support/command.js';

const RESOLVERS = `import type { Resolvers } from './generated.js';
declare module './generated.js' { interface Rows { Context: { row_id: number } } }
export default {
  Query: { a: (_, { n, kind }, { sources }) => sources.api.get(n.toFixed() + kind?.length).then(() => ({ row_id: 1 })) },
  Context: { id: async (row, _, { query }) => (await query('a', { n: row.row_id }))?.row_id ?? null },
} satisfies Resolvers;`;

test('the types accept a right resolver, and refuse a wrong source, argument, row, query or field', async () => {
  const wrong = [
    ['sources.api', 'sources.apu'],
    ['{ n, kind }', '{ n, m, kind }'],
    ['row.row_id', 'row.id'],
    ["query('a'", "query('b'"],
    ['{ id:', '{ idd:'],
  ];
  const dir = writeProject({
    'schema/a.graphql':
      'type Query { a(n: Int!, kind: kind, at: Date): Context k: kind } type Context { id: ID } enum kind { A }',
    'datasources/api.js': 'throw new Error("types need no code to load");',
    'resolvers/right.ts': RESOLVERS,
    'package.json': '{ "type": "module" }',
    ...Object.fromEntries(
      wrong.map(([from, to], index) => [
        `resolvers/wrong${index}.ts`,
        RESOLVERS.replace(/declare.*/, '').replace(from, to),
      ]),
    ),
  });
  fs.mkdirSync(`${dir}/node_modules`);
  fs.symlinkSync(shopFolder, `${dir}/node_modules/trestle-gateway`);
  fs.symlinkSync(`${shopFolder}/node_modules/graphql`, `${dir}/node_modules/graphql`);
  const statuses = [];
  for (const flags of [['--check'], [], ['--check']])
    statuses.push((await runCommand(dir, ['types', ...flags])).status);
  expect(statuses).toEqual([1, 0, 0]);

  const files = fs.readdirSync(`${dir}/resolvers`).map((name) => `resolvers/${name}`);
  const tsc = [
    `${shopFolder}/node_modules/typescript/bin/tsc`,
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--module',
    'nodenext',
  ];
  const { stdout } = spawnSync(process.execPath, [...tsc, ...files], { cwd: dir, encoding: 'utf8' });
  expect([...new Set(stdout.match(/^resolvers\/\w+/gm))]).toEqual(wrong.map((_, index) => `resolvers/wrong${index}`));
});

test('a new project passes tsc in a CommonJS package, and a tsconfig.json of its own is kept', async () => {
  const dir = writeProject({ 'package.json': '{ "type": "commonjs" }' });
  fs.mkdirSync(`${dir}/node_modules`);
  fs.symlinkSync(shopFolder, `${dir}/node_modules/trestle-gateway`);
  for (const name of ['graphql', '@types'])
    fs.symlinkSync(`${shopFolder}/node_modules/${name}`, `${dir}/node_modules/${name}`);
  for (const command of ['init', 'types']) await runCommand(dir, [command]);
  const tsc = spawnSync(process.execPath, [`${shopFolder}/node_modules/typescript/bin/tsc`], {
    cwd: dir,
    encoding: 'utf8',
  });
  expect([tsc.status, tsc.stdout]).toEqual([0, '']);

  const above = writeProject({ 'tsconfig.json': '{}', 'gateway/schema/a.graphql': 'type Query { a: Int }' });
  await runCommand(above, ['types', '--dir', 'gateway']);
  expect(fs.readdirSync(`${above}/gateway`).sort()).toEqual(['resolvers', 'schema']);
});
