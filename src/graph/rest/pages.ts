import { GatewayError } from '../../errors/GatewayError.js';
import { quote } from '../../errors/ValueError.js';
import { elementText } from '../../formats/element.js';
import { scalarText } from '../../formats/values.js';
import { encodeValue } from '../../mapping/url.js';
import type { Call, Reply } from '../../upstream/call.js';
import { failure } from '../../upstream/failures.js';
import { withQuery } from '../../upstream/Hosts.js';
import type { FieldScope } from '../fields/fieldVocabulary.js';
import type { Run } from '../Run.js';
import { compileSelection } from './compileSelection.js';
import { nextInLinkHeader } from './linkHeader.js';
import type { PagingArgs } from './RestArgs.js';

/** Where a page starts. */
export interface Position {
  /** How many rows come before it. */
  offset: number;
  /** Its number, cursor or URL. The first page has none, and neither has a page of the OFFSET style. */
  token?: string;
}

export interface Page {
  start: Position;
  rows: unknown[];
  total?: number;
  /** Undefined on the last page. */
  next?: Position;
  /** Whether the service said that there is more, as against not saying that there is none. */
  promisesMore: boolean;
}

export type FetchRows = (call: Call, run: Run) => Promise<{ rows: unknown[]; reply: Reply }>;

/** Yields page after page. `size` says how many rows are still wanted, for styles whose pages can be any size. */
export type Pages = (call: Call, run: Run, from: Position, size?: () => number) => AsyncGenerator<Page>;

const DEFAULT_PARAMS = { PAGE: 'page', OFFSET: 'offset', CURSOR: 'cursor', LINK: '' };

function withParam(path: string, name: string | undefined, value: string | number | undefined): string {
  if (!name || value === undefined) return path;
  const [bare = '', query = ''] = path.split(/\?(.*)/s);
  const others = query
    .split('&')
    .filter((pair) => pair !== '' && ![name, encodeValue(name)].includes(pair.split('=', 1)[0] as string));
  return withQuery(bare, [...others, `${encodeValue(name).replaceAll('%24', '$')}=${encodeValue(value)}`].join('&'));
}

export function compilePages(paging: PagingArgs, source: string, fetchRows: FetchRows, fieldScope: FieldScope): Pages {
  const { style, param = DEFAULT_PARAMS[style], sizeParam, firstPage, maxPages } = paging;
  const { report, site } = fieldScope;
  if (style === 'CURSOR' && paging.next === undefined)
    report('paging by CURSOR needs next, such as next: "{body.next_cursor}".');
  if (paging.size < 1 || maxPages < 1) report('paging.size and paging.maxPages must be at least 1.');
  for (const key of ['next', 'total'] as const)
    if (paging[key]?.includes('{') === false)
      report(`paging.${key} needs a placeholder, such as "{body.${paging[key]}}".`);
  const readNext =
    paging.next === undefined
      ? style === 'LINK'
        ? nextInLinkHeader
        : undefined
      : compileSelection(paging.next, source, fieldScope);
  const readTotal = paging.total === undefined ? undefined : compileSelection(paging.total, source, fieldScope);
  const unreadable = (why: string): GatewayError => failure(source, 'BAD_UPSTREAM_DATA', `${site.coordinate}: ${why}`);
  const counts = style === 'PAGE' || style === 'OFFSET';

  function callFor(call: Call, { offset, token }: Position, wanted: number): Call {
    if (style === 'LINK' && token !== undefined) return { ...call, link: new URL(token) };
    const place = style === 'OFFSET' ? offset : style === 'PAGE' ? (token ?? firstPage) : token;
    const size = style === 'OFFSET' || style === 'CURSOR' ? Math.min(paging.size, wanted) : paging.size;
    return { ...call, path: withParam(withParam(call.path, param, place), sizeParam, size) };
  }

  function totalOf(reply: Reply): number | undefined {
    const given = elementText(readTotal?.(reply)) ?? '';
    // Some services write -1 where they have not counted.
    if (given === '' || Number(given) < 0) return undefined;
    if (!Number.isInteger(Number(scalarText(given))))
      throw unreadable(`the total ${quote(given)} is not a whole number.`);
    return Number(given);
  }

  function pageOf(start: Position, rows: unknown[], reply: Reply): Page {
    const [offset, total] = [start.offset + rows.length, totalOf(reply)];
    const given = elementText(readNext?.(reply)) ?? '';
    const mark = given === false || (counts && given === 'false') ? '' : scalarText(given);
    if (rows.length === 0 || offset >= (total ?? Infinity) || (readNext && mark === ''))
      return { start, rows, total, promisesMore: false };
    if (!counts && (mark === undefined || (style === 'LINK' && !URL.canParse(mark, reply.url))))
      throw unreadable(`the next page, ${quote(given)}, cannot be followed.`);
    const token = {
      PAGE: String(Number(start.token ?? firstPage) + 1),
      OFFSET: undefined,
      CURSOR: mark,
      LINK: style === 'LINK' ? new URL(mark ?? '', reply.url).href : '',
    }[style];
    return { start, rows, total, next: { offset, token }, promisesMore: readNext !== undefined || total !== undefined };
  }

  const tooMany = (): GatewayError =>
    new GatewayError(
      'BAD_UPSTREAM_DATA',
      `${site.coordinate} has more than ${maxPages} pages, which is its maxPages.`,
      { source },
    );

  return async function* pages(call, run, from, size) {
    let [position, promised]: [Position | undefined, boolean] = [from, false];
    const visited = new Set<string | undefined>();
    for (let count = 1; position; count++) {
      // Where only an empty page shows the end, one more is asked for to see it.
      if (count > maxPages + (promised ? 0 : 1)) throw tooMany();
      visited.add(position.token);
      let page: Page;
      try {
        const { rows, reply } = await fetchRows(callFor(call, position, size?.() ?? Infinity), run);
        page = pageOf(position, rows, reply);
      } catch (error) {
        const status = error instanceof GatewayError && position.offset > 0 ? error.facts.upstreamStatus : undefined;
        if (status !== 404 && status !== 416) throw error;
        // Some services answer so for the page after the last. A page that was promised must not vanish.
        if (counts && !promised) return;
        throw failure(source, 'UPSTREAM_ERROR', `${site.coordinate}: ${(error as GatewayError).facts.detail}`);
      }
      if (count > maxPages && page.rows.length > 0) throw tooMany();
      // Checked before the page is given out, or a connection would hand its client the same cursor for ever.
      if (!counts && page.next && visited.has(page.next.token))
        throw unreadable('the next page is one that was read already.');
      yield page;
      [position, promised] = [page.next, page.promisesMore];
    }
  };
}
