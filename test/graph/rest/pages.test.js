import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { errorCodes } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';
import { respond, startService } from '../../support/service.js';

const STYLES = {
  PAGE: 'style: PAGE',
  'PAGE with a total': 'style: PAGE, total: "{headers.x-total}"',
  OFFSET: 'style: OFFSET',
  'OFFSET with a total': 'style: OFFSET, total: "{headers.x-total}"',
  CURSOR: 'style: CURSOR, next: "{body.next}"',
  LINK: 'style: LINK',
};
const range = (count) => Array.from({ length: count }, (_, id) => id);
const ids = (rows) => rows.map(({ id }) => id);
const forge = (parts) => Buffer.from(JSON.stringify(parts)).toString('base64url');
const PAGE = `query ($first: Int, $after: String) {
  paged(first: $first, after: $after) { edges { cursor node { id } } pageInfo { hasNextPage } }
}`;

/** The service has `state.count` rows, and never gives more than `state.cap` at once. */
async function start(paging, state) {
  const rest = (url, more = '') =>
    `@rest(source: "api", get: "${url}", select: "{body.rows}", paging: { ${paging}, sizeParam: "n", size: 5 } ${more})`;
  const schema = `type Query {
      all: [Row!] ${rest('/rows')}
      group(key: Int!): [Row!] ${rest('/rows?k={keys}', 'batch: { key: "{args.key}", match: "parity" }')}
      paged(first: Int, after: String): RowConnection ${rest('/rows')}
    }
    type Row { id: Int! } type RowEdge { node: Row! cursor: String! } type PageInfo { hasNextPage: Boolean! }
    type RowConnection { edges: [RowEdge!]! pageInfo: PageInfo! }`;
  function service({ query }) {
    const size = Math.min(Number(query.get('n') ?? 5), state.cap);
    const from = query.has('page')
      ? (query.get('page') - 1) * size
      : Number(query.get('offset') ?? query.get('cursor')?.slice(3) ?? 0);
    if (from > 0 && state.failure) return respond(state.failure);
    const rows = range(state.count)
      .slice(from, from + size)
      .map((id) => ({ id, parity: id % 2 }));
    const more = from + size < state.count;
    const link = more && { link: `<${state.origin ?? ''}/rows?offset=${from + size}>; rel="next"` };
    return respond(200, { rows, next: more ? `&+=${from + size}` : null }, { 'x-total': state.count, ...link });
  }
  return startGateway({ schema, service });
}

describe.each(Object.entries(STYLES))('%s', (_name, paging) => {
  test('a list and a batch get every row though the service caps its pages', async () => {
    const { data } = await start(paging, { count: 8, cap: 3 });
    const result = await data('{ all { id } even: group(key: 0) { id } odd: group(key: 1) { id } }');
    expect(Object.values(result).map(ids)).toEqual([range(8), [0, 2, 4, 6], [1, 3, 5, 7]]);
  });

  test('exactly maxPages is fine, and one row more or a failed page is an error', async () => {
    const state = { count: 6, cap: 3 };
    const { data, graphql } = await start(`${paging}, maxPages: 2`, state);
    expect(ids((await data('{ all { id } }')).all)).toEqual(range(6));
    state.count = 7;
    const result = await graphql('{ all { id } }');
    expect([result.data.all, errorCodes(result)]).toEqual([null, ['BAD_UPSTREAM_DATA']]);
    state.failure = 500;
    expect(errorCodes(await graphql('{ all { id } }'))).toEqual(['UPSTREAM_ERROR']);
  });

  test('walking a connection from any edge gives every row once', async () => {
    const state = {};
    const { data } = await start(paging, state);
    const upTo = (max) => fc.integer({ min: 1, max });
    const walk = fc.asyncProperty(fc.nat(12), upTo(6), upTo(7), upTo(7), async (count, cap, first, take) => {
      Object.assign(state, { count, cap });
      const seen = [];
      do {
        const { edges, pageInfo } = (await data(PAGE, { first, after: seen.at(-1)?.cursor })).paged;
        expect(edges.map(({ node }) => node.id)).toEqual(range(count).slice(seen.length, seen.length + first));
        expect(pageInfo.hasNextPage).toBe(seen.length + first < count);
        seen.push(...edges.slice(0, take));
      } while (seen.length < count);
    });
    await fc.assert(walk, { seed: 3, numRuns: 12 });
  });

  test('a malformed cursor is refused without a call', async () => {
    const { graphql, calls } = await start(paging, { count: 8, cap: 3 });
    for (const after of ['nonsense', forge([-1, 0]), forge([0, 0.5]), forge([0, 0, {}]), forge([0, 0, '\ud800'])])
      expect(errorCodes(await graphql(PAGE, { first: 1, after })), after).toEqual(['BAD_USER_INPUT']);
    expect(calls).toEqual([]);
  });
});

test('neither a link nor a forged cursor leads outside the source', async () => {
  const other = await startService(() => ({ rows: [] }));
  const { graphql, data } = await start(STYLES.LINK, { count: 8, cap: 3, origin: other.url });
  expect(errorCodes(await graphql('{ all { id } }'))).toEqual(['UPSTREAM_ERROR']);
  const { paged } = await data(PAGE, { first: 1, after: forge([1, 0, other.url]) });
  expect(paged.edges[0].node.id).toBe(1);
  expect(other.calls).toEqual([]);
});
