import { expect, test, vi } from 'vitest';
import { noteRoute, startWarehouse } from './warehouse.js';

const routes = [
  noteRoute('post: "/a", status: 201'),
  noteRoute('post: "/b"', 'Other'),
  noteRoute('post: "/ref", idempotencyKey: "{body.ref}"', 'ByRef'),
  noteRoute('post: "/upload", each: "{body.file}"', 'Upload'),
].join('\n');

async function start(parts) {
  const gateway = await startWarehouse(routes, parts);
  const keyed = (path, body = { text: 'x' }, headers = {}) =>
    gateway.post(path, body, undefined, { 'idempotency-key': 'k', ...headers });
  return { ...gateway, keyed };
}

test('a repeated key replays the first reply, and with another body is refused', async () => {
  const { keyed, writes } = await start();
  const replies = [await keyed('/a'), await keyed('/a'), await keyed('/a', { text: 'y' })];
  expect(replies.map(({ status, headers }) => [status, headers.get('idempotent-replayed')])).toEqual([
    [201, null],
    [201, 'true'],
    [422, null],
  ]);
  expect([replies[1].json, writes]).toEqual(['x', [{ text: 'x' }]]);
});

test('a key belongs to one route and one caller', async () => {
  const { keyed, writes } = await start({ config: { auth: { apiKeys: { 'key-of-a': { sub: 'a' } } } } });
  for (const [path, headers] of [['/a'], ['/b'], ['/a', { 'x-api-key': 'key-of-a' }]])
    await keyed(path, undefined, headers);
  expect(writes).toHaveLength(3);
});

test.each([
  ['application/json', (ref) => JSON.stringify({ ref, text: ref })],
  ['text/csv', (ref) => `ref,text\n${ref},${ref}`],
])('a key may come from a body in %s', async (type, bodyOf) => {
  const { post, writes } = await start();
  for (const ref of ['1', '1', '2']) await post('/ref', bodyOf(ref), type);
  expect(writes).toEqual([{ text: '1' }, { text: '2' }]);
});

test('a repeat gets 409 while the first still runs', async () => {
  let finish;
  const { keyed, writes } = await start({ onWrite: () => new Promise((resolve) => (finish = resolve)) });
  const first = keyed('/a');
  await vi.waitFor(() => expect(writes).toHaveLength(1), 10_000);
  const second = await keyed('/a');
  finish();
  expect([second.status, second.headers.get('retry-after'), (await first).status, writes.length]).toEqual([
    409,
    '1',
    201,
    1,
  ]);
});

test('a failure is not remembered, so that the sender can try again', async () => {
  const { keyed } = await start({ onWrite: vi.fn().mockRejectedValueOnce(new Error('down')) });
  expect([(await keyed('/a')).status, (await keyed('/a')).status]).toEqual([500, 201]);
});

test('an upload is the same request under a new boundary', async () => {
  const { keyed, writes } = await start();
  const upload = () => {
    const form = new FormData();
    form.append('file', new File(['text\na\n'], 'notes.csv'));
    return keyed('/upload', form);
  };
  expect([(await upload()).status, (await upload()).status, writes]).toEqual([200, 200, [{ text: 'a' }]]);
});
