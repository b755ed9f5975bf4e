import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { respond } from '../support/service.js';
import { inTurn, reset, startItems, WAYS } from './items.js';

/** A service whose every reply is a new number. */
function counting(headers) {
  let count = 0;
  return () => respond(200, { n: ++count }, headers);
}
const numbers = (...list) => list.map((n) => ({ n }));
const fresh = { 'cache-control': 'max-age=60' };

describe.each(WAYS)('through %s', (way) => {
  test.each([
    [fresh, 1],
    [{ 'cache-control': 'Max-Age=60, must-revalidate' }, 1],
    [{ expires: 'Wed, 21 Oct 2099 07:28:00 GMT' }, 1],
    [{}, 2],
    [{ 'last-modified': 'Wed, 21 Oct 2015 07:28:00 GMT' }, 2],
    [{ 'cache-control': 'private, max-age=60' }, 2],
    [{ 'cache-control': 'no-store, max-age=60' }, 2],
    [{ ...fresh, age: '61' }, 2],
    [{ ...fresh, vary: '*' }, 2],
    [{ ...fresh, 'set-cookie': 'a=1' }, 2],
  ])('a reply with %j is fetched %i time(s) for two requests', async (headers, n) => {
    const { ask } = await startItems(way, { service: counting(headers) });
    expect([await ask(), await ask()]).toEqual(numbers(1, n));
  });

  test.each([
    ['etag', '"v1"', 'if-none-match'],
    ['last-modified', 'Wed, 21 Oct 2015 07:28:00 GMT', 'if-modified-since'],
  ])('revalidates by %s, and takes the new lifetime', async (name, value, condition) => {
    const { ask, calls } = await startItems(way, {
      service: inTurn(respond(200, { n: 1 }, { [name]: value }), respond(304, '', fresh)),
    });
    expect([await ask(), await ask(), await ask()]).toEqual(numbers(1, 1, 1));
    expect(calls.map(({ headers }) => headers[condition])).toEqual([undefined, value]);
  });

  test('callers with different forwarded headers never share a reply', async () => {
    const { ask } = await startItems(way, {
      source: { forwardHeaders: ['cookie'] },
      service: counting({ 'cache-control': 'public, max-age=60' }),
    });
    expect([
      await ask('a', { cookie: 'u=1' }),
      await ask('a', { cookie: 'u=2' }),
      await ask('a'),
      await ask('a', { cookie: 'u=1' }),
    ]).toEqual(numbers(1, 2, 3, 1));
  });

  test('a write outdates its path and the collection above it, and nothing else', async () => {
    const { ask, write } = await startItems(way, { service: counting(fresh) });
    expect([await ask('items'), await ask('other'), await write('a'), await ask('items'), await ask('other')]).toEqual(
      numbers(1, 2, 3, 4, 2),
    );
  });
});

test('stale-if-error covers an outage, and not a refusal', async () => {
  const service = inTurn(
    respond(200, { n: 1 }, { 'cache-control': 'max-age=0, stale-if-error=60' }),
    respond(503),
    reset,
    respond(409),
  );
  const { ask } = await startItems('rest', { source: { retries: 0 }, service });
  expect([await ask(), await ask(), await ask(), await ask()]).toEqual([...numbers(1, 1, 1), 'CONFLICT']);
});

test('ttl keeps a success whatever its headers say, and never a failure', async () => {
  const service = inTurn(
    respond(500),
    respond(200, '{"cut'),
    { failed: 'yes' },
    respond(200, { n: 1 }, { 'cache-control': 'no-store' }),
    { n: 2 },
  );
  const { run } = await startItems('rest', { source: { retries: 0, errorWhen: (body) => body.failed }, service });
  const results = [];
  for (let n = 0; n < 5; n++) results.push(await run('{ kept(path: "a") }'));
  expect(results).toEqual(['UPSTREAM_ERROR', 'BAD_UPSTREAM_DATA', 'UPSTREAM_ERROR', ...numbers(1, 1)]);
});

test('ttl: 0 turns caching off', async () => {
  const { run } = await startItems('rest', { service: counting(fresh) });
  expect([await run('{ uncached(path: "a") }'), await run('{ uncached(path: "a") }')]).toEqual(numbers(1, 2));
});

test('a reply that was on its way during a write is not served after it', async () => {
  const service = inTurn(() => write('a').then(() => ({ n: 1 })), {}, { n: 2 });
  const { run, write } = await startItems('rest', { service });
  expect([await run('{ kept(path: "a") }'), await run('{ kept(path: "a") }')]).toEqual(numbers(1, 2));
});

test('the cache drops the least used replies to stay within cacheBytes', async () => {
  const { ask, calls } = await startItems('rest', {
    config: { limits: { cacheBytes: 25_000 } },
    service: () => respond(200, ['x'.repeat(10_000)], fresh),
  });
  for (const path of 'abcca') await ask(path);
  expect(calls.map(({ path }) => path)).toEqual(['/a', '/b', '/c', '/a']);
});

test('coalesce shares a call in flight among callers of one identity', async () => {
  const { ask, calls } = await startItems('rest', {
    source: { coalesce: true, forwardHeaders: ['authorization'] },
    service: ({ headers }) => sleep(400, [headers.authorization]),
  });
  expect(await Promise.all([...'aaab'].map((authorization) => ask('a', { authorization })))).toEqual([
    ['a'],
    ['a'],
    ['a'],
    ['b'],
  ]);
  expect(calls).toHaveLength(2);
});
