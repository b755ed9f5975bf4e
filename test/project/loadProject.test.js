import { describe, expect, onTestFinished, test } from 'vitest';
import { createGateway, ProjectError } from '../../src/index.ts';
import { writeProject } from '../support/command.js';

const source = { 'datasources/api.ts': "export default { baseUrl: 'http://127.0.0.1:1' };" };

async function mistakesOf(files) {
  const error = await createGateway({ dir: writeProject(files) }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ProjectError);
  return error.message.split('\n');
}

async function open(files) {
  const logs = [];
  const gateway = await createGateway({ dir: writeProject(files), logStream: { write: (line) => logs.push(line) } });
  onTestFinished(() => gateway.close());
  return { logs, run: (query) => gateway.execute({ query }) };
}

test('reports the mistakes of every file together, each with its place and a correction', async () => {
  const lines = await mistakesOf({
    'datasources/users.ts': "export default {\n  baseUrl: 'http://127.0.0.1:1',\n  timeoutMS: 5,\n};",
    'trestle.config.ts': 'export default {\n  limits: {\n    dept: 3,\n  },\n};',
    'resolvers/a.ts':
      'export default {\n  User: {\n    nmae: () => 1,\n  },\n};\nexport const transforms = { cents: (n: number) => n };',
    'schema/a.graphql': `type Query {
      a: User @rest(source: "user", get: "/a")
      b(id: ID): Usr @rest(source: "users", get: "/b/{args.idd}")
      c: User @via(field: "bb")
    }
    type User { name: String @from(transform: "cent") }`,
  });
  expect(lines).toEqual([
    expect.stringMatching(/^datasources\/users.ts:3 .*timeoutMS.*Did you mean "timeoutMs"/),
    expect.stringMatching(/^resolvers\/a.ts:3 .*User.nmae.*Did you mean "name"/),
    expect.stringMatching(/^schema\/a.graphql:2:\d+ .*Query.a: no source named "user". Did you mean "users"/),
    expect.stringMatching(/^schema\/a.graphql:3:\d+ .*Unknown type "Usr". Did you mean "User"/),
    expect.stringMatching(/^schema\/a.graphql:3:\d+ .*"idd". Did you mean "id"/),
    expect.stringMatching(/^schema\/a.graphql:4:\d+ .*"bb". Did you mean "b"/),
    expect.stringMatching(/^schema\/a.graphql:6:\d+ .*"cent". Did you mean "cents"/),
    expect.stringMatching(/^trestle.config.ts:3 .*limits.dept.*Did you mean "depth"/),
  ]);
});

test.each([
  ['a: Int @rset(source: "api")', /no such directive. Did you mean "rest"/],
  ['a: Int @rest(source: "api", gte: "/a")', /"gte".*Did you mean "get"/],
  ['a: Int @rest(get: "/a")', /"source".*not provided/],
  ['a: Int @rest(source: "api", get: "/a", post: "/a")', /exactly one of/],
  ['a: Int @rest(source: "api", get: "/a/{args.id")', /without its partner/],
  ['a: Int @rest(source: "api", get: "/a/{arg.id}")', /Did you mean "args"/],
  ['a: Int @rest(source: "api", get: "/a/{parent.id}")', /root field has no parent/],
  ['a: Int @rest(source: "api", get: "/a", listStyle: COMA)', /Did you mean.*COMMA/],
  ['a(id: ID): Int @rest(source: "api", get: "/a", batch: { key: "{args.id}", match: "id" })', /must send \{keys\}/],
  ['a: Int @via(field: "a")', /circle/],
  ['a: Int @to(path: "x")', /belongs on INPUT_FIELD_DEFINITION/],
  ['a: Date @from(format: "YYYY-MM-DD") @rest(source: "api", get: "/a")', /Did you mean "yyyy-MM-dd"/],
  ['a(n: Int @constraint(pattern: "(")): Int', /Invalid regular expression/],
  ['a: ', /Syntax Error/],
])('refuses %s', async (field, expected) => {
  const lines = await mistakesOf({ ...source, 'schema/a.graphql': `type Query {\n${field} }` });
  expect(lines).toContainEqual(expect.stringMatching(new RegExp(`^schema/a.graphql:2:.*${expected.source}`)));
});

test.each([
  [
    'export default { baseUrl: process.env.NO_SUCH_VARIABLE };',
    /baseUrl is undefined. Is its environment variable set/,
  ],
  ["export default { baseUrl: 'localhost:80' };", /baseUrl must be a URL/],
  ["export default { baseUrl: 'http://a', naming: 'snakecase' };", /Did you mean "snake_case"/],
  ["export default { baseUrl: 'http://a', breaker: { failure: 1 } };", /breaker.failure.*Did you mean "failures"/],
  ["export default { baseUrl: 'http://a', auth: { type: 'beare' } };", /Did you mean "bearer"/],
  ["export default { baseUrl: 'http://a', timeoutMs: '5' };", /timeoutMs must be a number/],
  ["export const source = { baseUrl: 'http://a' };", /no default export/],
  ['\nexport default { baseUrl: ;', /api.ts:2 .*cannot be loaded/],
  ["\n\nthrow new Error('no way');", /api.ts:3 .*no way/],
])('refuses the datasource %s', async (text, expected) => {
  const lines = await mistakesOf({
    'datasources/api.ts': text,
    'schema/a.graphql': 'type Query { a: Int @rest(source: "api", get: "/") }',
  });
  expect(lines).toEqual([expect.stringMatching(expected)]);
});

test('the same field in two files names both', async () => {
  const lines = await mistakesOf({
    'schema/a.graphql': 'type Query { a: Int }',
    'schema/b/b.graphql': '\ntype Query { a: Int }',
  });
  expect(lines.join()).toMatch(/schema\/a.graphql:1.*Query.a.*once.*schema\/b\/b.graphql:2/);
});

test('files declare or extend the root types in any order, and may use the names of directive types', async () => {
  const { run } = await open({
    'schema/a.graphql': 'extend type Query { a: Reading } type Reading { value: Int }',
    'schema/b.graphql': 'type Query { b: Int } scalar DateTime',
    'schema/empty.graphql': '# Nothing yet.',
    'resolvers/a.js': "import { one } from '../lib/one.ts'; export default { Query: { a: () => ({ value: one }) } };",
    'resolvers/b.cjs': 'module.exports = { Query: { b: () => 2 } };',
    'lib/one.ts': 'export const one: number = 1;',
  });
  expect(await run('{ a { value } b }')).toEqual({ data: { a: { value: 1 }, b: 2 } });
});

test('a project with no Query field gets a placeholder, and a root field with nothing behind it warns', async () => {
  const { run, logs } = await open({ 'schema/a.graphql': 'type Mutation { a: Int }' });
  expect(await run('{ _empty }')).toEqual({ data: { _empty: null } });
  expect(logs.join()).toMatch(/schema\/a.graphql:1.*Mutation.a: has no @rest/);
  expect((await run('mutation { a }')).errors[0].message).toMatch(/has no @rest/);
});

describe('files as people save them', () => {
  const saved = {
    'with a BOM and CRLF': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
    'as UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'as Windows-1252': (text) => Buffer.from(text, 'latin1'),
  };
  test.each(Object.keys(saved))('load %s', async (how) => {
    const files = {
      '.env': 'TRESTLE_TEST_WORD=café\n# A comment.\nexport TRESTLE_TEST_OTHER="a#b"\n',
      'schema/a.graphql': 'type Query {\n  a(word: String = "é"): String\n}\n',
      'resolvers/a.ts':
        "export default {\n  Query: { a: (_, { word }) => ['ü', word, process.env.TRESTLE_TEST_WORD, process.env.TRESTLE_TEST_OTHER].join() } };\n",
    };
    const { run } = await open(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [name, saved[how](text)])),
    );
    expect(await run('{ a }')).toEqual({ data: { a: 'ü,é,café,a#b' } });
  });
});

test('a .env line that would be skipped or cut is refused', async () => {
  const lines = await mistakesOf({
    '.env': 'A_KEY\nTRESTLE_TEST_B=ab#cd\nTRESTLE_TEST_C="open\n',
    'schema/a.graphql': 'type Query { _empty: Int }',
  });
  expect(lines).toEqual([
    expect.stringMatching(/^.env:1 .*NAME=value/),
    expect.stringMatching(/^.env:2 .*quotes/),
    expect.stringMatching(/^.env:3 .*never closed/),
  ]);
});
