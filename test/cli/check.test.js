import { expect, test } from 'vitest';
import { runCommand, serveProject, writeProject } from '../support/command.js';
import { startService } from '../support/service.js';

const AUTHOR = 'get: "/users/{parent.author_id}"';
const schema = (author = AUTHOR) => `type Query {
    posts(topic: ID!): [Post] @rest(source: "api", get: "/posts?topic={args.topic}")
    tag(id: ID!): User @rest(source: "api", get: "/tags?id={args.id}")
    old: Int @rest(source: "api", get: "/old") @deprecated(reason: "Gone soon.")
  }
  type Post { author: User @rest(source: "api", ${author}) motto: String @rest(source: "api", get: "/motto") }
  type User { id: ID @from(path: "user_id") }`;
const project = (files, url = 'http://127.0.0.1:1') =>
  writeProject({
    'schema/a.graphql': schema(),
    'datasources/api.js': `export default { baseUrl: '${url}' }`,
    ...files,
  });
async function check(dir, ...flags) {
  const { status, stdout } = await runCommand(dir, ['check', '--json', ...flags]);
  return { status, ...JSON.parse(stdout) };
}

test("an N+1 path's query does make a call for each row, and its fix mends that", async () => {
  const { url, calls } = await startService(({ path }) =>
    path === '/posts' ? [1, 2, 3].map((id) => ({ author_id: id })) : path === '/users' ? [] : {},
  );
  const dir = project({}, url);
  const { status, findings } = await check(dir);
  expect([status, (await check(dir, '--strict')).status, calls]).toEqual([0, 1, []]);
  expect(findings).toMatchObject([
    { kind: 'n+1', file: 'schema/a.graphql', line: 6, message: expect.stringContaining('Post.author') },
  ]);
  const [{ query, fix }] = findings;
  await (await serveProject(dir)).data(query, { topic: 1 });
  expect(calls.splice(0)).toHaveLength(4);

  writeProject({ 'schema/a.graphql': schema(fix.slice(fix.indexOf('get:'))) }, dir);
  await (await serveProject(dir)).data(query, { topic: 1 });
  expect(calls.map(({ url }) => url)).toEqual(['/posts?topic=1', '/users?user_id=1&user_id=2&user_id=3']);
  expect(await check(dir, '--strict')).toMatchObject({ status: 0, ok: true, findings: [] });
});

test('@via to an unbatched field, deprecated fields in routes, and breaking changes are found together', async () => {
  const dir = project({
    'schema/b.graphql': 'extend type User { tags: [User] @via(field: "tag", args: { id: "{parent.tag_ids}" }) }',
    'routes/a.graphql': 'query Old @route(get: "/old") {\n old }',
    'old.graphql': 'type Query { old: Int! gone: Float }',
    'trestle.config.js': "export default { persistedOperations: { manifest: 'shipped.json' } }",
    'shipped.json': '{ "a1": "{ gone }" }',
  });
  const { status, findings } = await check(dir, '--against', 'old.graphql');
  expect([status, ...findings.map(({ kind, message }) => `${kind} ${message}`)].sort()).toEqual(
    [
      1,
      'n+1 Post.author: makes a call for each row of Query.posts.',
      'n+1 User.tags: makes a call for each of its items.',
      'deprecated Old: The field Query.old is deprecated. Gone soon.',
      'breaking the operation a1 cannot run: Cannot query field "gone" on type "Query".',
      'breaking breaking change: Query.old changed type from Int! to Int.',
      'breaking breaking change: Query.gone was removed.',
    ].sort(),
  );
});

test('mistakes come as findings too', async () => {
  expect(await check(project({ 'schema/a.graphql': 'type Query { a: Strin }' }))).toMatchObject({
    status: 1,
    findings: [{ severity: 'error', kind: 'mistake', line: 1 }, { severity: 'warning' }],
  });
});
