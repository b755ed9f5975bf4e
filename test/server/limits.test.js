import zlib from 'node:zlib';
import { expect, test } from 'vitest';
import { serveProject, writeProject } from '../support/command.js';
import { respond, startService } from '../support/service.js';

// Each input is as large as the limits before its own let it be. A gateway that built it would run out of memory.

const MB = 1024 * 1024;
const filled = (start, unit, end = '', bytes = 31 * MB) => start + unit.repeat(bytes / unit.length) + end;
const numbered = (count, write) => Array.from({ length: count }, (_, n) => write(n)).join('');
const bomb = () => Buffer.concat(Array(1024).fill(zlib.gzipSync(Buffer.alloc(MB, ' '))));

async function start(baseUrl = 'http://127.0.0.1:8080') {
  const dir = writeProject({
    'datasources/service.js': `export default { baseUrl: '${baseUrl}' }`,
    'schema/a.graphql': `
      type Query { one(x: JSON): Int  self: Query  all(first: Int): [Query]  reply(name: ID!): Int @rest(source: "service", get: "/{args.name}", select: "{body.n}") }
      type Mutation { add(name: String, note: String): Int }`,
    'resolvers/a.js':
      'export default { Query: { one: () => 1, self: () => ({}), all: () => [] }, Mutation: { add: (_, { name }) => name?.length } }',
    'routes/a.graphql': `
      mutation One($name: String, $note: String) @route(post: "/one") { add(name: $name, note: $note) }
      mutation Each($name: String) @route(post: "/each", each: "{body}", variables: { name: "{item.name}" }) { add(name: $name) }`,
  });
  return serveProject(dir, { env: { NODE_OPTIONS: '--max-old-space-size=512' } });
}

const [JSON_TYPE, XML, CSV, YAML] = ['application/json', 'text/xml', 'text/csv', 'application/yaml'];
const [FORM, MULTIPART] = ['application/x-www-form-urlencoded', 'multipart/form-data; boundary=b'];

const PAYLOADS = [
  ['bytes', JSON_TYPE, () => filled('"', 'a', '"', 33 * MB), 413, 'limits.payloadBytes'],
  ['deep JSON', JSON_TYPE, () => filled('', '['), 400, 'more than 64 levels'],
  ['deep XML', XML, () => filled('', '<a>', '', 3 * MB), 400, 'more than 64 levels'],
  ['deep YAML', YAML, () => filled('a: ', '[', '', 20_000), 400, 'more than 64 levels'],
  ['a deep form', FORM, () => filled('a', '[a]', '=1'), 400, 'more than 64 levels'],
  ['JSON objects', JSON_TYPE, () => filled('[', '{},', '{}]'), 413, 'limits.payloadTokens'],
  ['NDJSON lines', 'application/x-ndjson', () => filled('', '{}\n'), 413, 'limits.payloadTokens'],
  ['XML elements', XML, () => filled('<a>', '<b/>', '</a>'), 413, 'limits.payloadTokens'],
  ['XML attributes', XML, () => filled('<a ', 'b="" ', '/>'), 413, 'limits.payloadTokens'],
  ['CSV cells', CSV, () => filled('a,b\n1', ','), 413, 'limits.payloadTokens'],
  ['CSV rows', CSV, () => filled('name\n', '1\n', '', 3 * MB), 413, 'limits.payloadRows'],
  ['CSV columns', CSV, () => `${numbered(20_000, (n) => `c${n},`)}\n1`, 400, 'the limit is 16384'],
  ['rows of a list', JSON_TYPE, () => filled('[', '{},', '{}]', MB), 413, 'limits.payloadRows'],
  ['form fields', FORM, () => filled('', 'a=&'), 413, 'for forms'],
  ['nested form fields', FORM, () => numbered(90_000, (n) => `k${n}${'.a'.repeat(60)}=1&`), 413, 'for forms'],
  [
    'parts',
    MULTIPART,
    () => filled('', '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n', '--b--'),
    413,
    'for multipart',
  ],
  ['YAML bytes', YAML, () => filled('a: ', 'b'), 413, 'limit for YAML'],
  ['YAML tokens', YAML, () => filled('a: ', ']', '', MB - 10), 413, 'for YAML'],
  [
    'YAML aliases',
    YAML,
    () => `a0: &a0 [1]\n${numbered(40, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]\n`)}`,
    400,
    'alias',
  ],
  ['JSON cut short', JSON_TYPE, () => filled('{"name":"', 'a'), 400, 'line 1, column'],
  ['blank lines', JSON_TYPE, () => filled('{', '\n', '?'), 400, `line ${31 * MB + 1},`],
];

test('a payload past a limit is refused within a heap of 512 MB', { timeout: 120_000 }, async () => {
  const { send } = await start();
  for (const [name, type, write, status, words] of PAYLOADS) {
    const reply = await send('POST', '/each', write(), { 'content-type': type });
    expect([name, reply.status, reply.json.detail]).toEqual([name, status, expect.stringContaining(words)]);
  }
  const inflated = await send('POST', '/each', bomb(), { 'content-type': JSON_TYPE, 'content-encoding': 'gzip' });
  expect(inflated.status).toBe(413);
});

test('one long text is within the limits, whatever is in it or beside it', { timeout: 120_000 }, async () => {
  const { send } = await start();
  for (const [type, body, length] of [
    [JSON_TYPE, filled('{"id":12345678901234567890,"name":"', '{,', '"}'), 31 * MB],
    [JSON_TYPE, filled('{"', 'a_', '":1,"name":"x"}'), 1],
    [FORM, filled('name=', '%E9a', '', 4 * MB), 2 * MB],
  ])
    expect((await send('POST', '/one', body, { 'content-type': type })).json).toBe(length);
});

test('an operation past a limit is refused within a heap of 512 MB', { timeout: 120_000 }, async () => {
  const { send } = await start();
  const doubling = numbered(60, (n) => `fragment F${n} on Query { ...F${n + 1} self { ...F${n + 1} } }`);
  for (const [body, status, words] of [
    [{ query: filled('{', 'one ', '}', 2 * MB) }, 413, 'limits.bodyBytes'],
    [{ query: filled('{', 'one ', '}', MB - 100) }, 400, 'tokens'],
    [{ query: `{ ${'one '.repeat(9000)}}` }, 400, 'pairs'],
    [{ query: `{ ...F0 } ${doubling} fragment F60 on Query { one }` }, 400, 'selections'],
    [{ query: `{ ${'self {'.repeat(100)} one ${'}'.repeat(100)} }` }, 400, 'QUERY_TOO_DEEP'],
    [{ query: `{ ${'self {'.repeat(6000)} one ${'}'.repeat(6000)} }` }, 400, 'QUERY_TOO_DEEP'],
    [{ query: `{ one(x: ${'['.repeat(9000)}${']'.repeat(9000)}) }` }, 400, 'QUERY_TOO_DEEP'],
    [{ query: '{ all(first: 2147483647) { all(first: 2147483647) { one } } }' }, 400, 'costs'],
    [filled('{"query":"{one}","variables":', '[', '', MB - 100), 400, 'more than 64 levels'],
    [Array(50_000).fill({ query: '{one}' }), 400, 'limits.batchOperations'],
  ]) {
    const reply = await send('POST', '/graphql', body, { 'content-type': JSON_TYPE });
    expect([reply.status, reply.text]).toEqual([status, expect.stringContaining(words)]);
  }
});

test("a service's huge reply is read or refused within a heap of 512 MB", { timeout: 120_000 }, async () => {
  const replies = {
    '/exact': () => respond(200, filled('{"n":1,"id":12345678901234567890,"file":"', 'a', '"}')),
    '/cut': () => respond(200, filled('{"n":1,"file":"', 'a')),
    '/large': () => respond(200, filled('"', 'a', '"', 64 * MB)),
    '/bomb': () => respond(200, bomb(), { 'content-encoding': 'gzip' }),
  };
  const { graphql } = await start((await startService(({ path }) => replies[path]())).url);
  const outcomes = [];
  for (const path of Object.keys(replies)) {
    const { data, errors } = await graphql(`{ reply(name: "${path.slice(1)}") }`);
    outcomes.push(data.reply ?? errors[0].extensions.code);
  }
  expect(outcomes).toEqual([1, ...Array(3).fill('BAD_UPSTREAM_DATA')]);
});
