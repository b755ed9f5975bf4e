import { misfit, type Problem } from '../errors/PayloadError.js';
import { ValueError } from '../errors/ValueError.js';
import { mediaTypeOfFile, readPayload } from '../formats/readPayload.js';
import type { Content } from '../formats/readText.js';
import { isRow, type Row } from '../formats/values.js';
import { type Intake, itemPaths, refuse } from '../mapping/incoming.js';
import { itemsOf } from '../mapping/lists.js';
import { BLANK_IS_ABSENT } from '../mapping/template.js';
import type { Scope } from '../mapping/typedMapping.js';
import type { Conversion, Delivery, Reading, Route } from './Route.js';

const COMMA_DECIMAL = /^\s*-?[\d. ]*\d,(?:\d\d?|\d{4,})\s*$/;
const blankIsAbsent = ({ format }: Content): boolean => format === 'csv' || format === 'form' || format === 'multipart';

/** The state for reading one payload's values. */
export function intakeFor(content: Content, { decimal, dateFormat, zone }: Reading): Intake {
  // In a table that writes 12,50 somewhere, 1.234 may well be a thousand and more.
  const hasCommas = (): boolean =>
    content.format === 'csv' &&
    (content.body as Row[]).some((row) => Object.values(row).some((cell) => COMMA_DECIMAL.test(cell as string)));
  return {
    style: { dateFormat, zone, decimal: decimal ?? (hasCommas() ? 'doubtful' : undefined) },
    problems: [],
    blankIsAbsent: blankIsAbsent(content),
    xml: content.format === 'xml',
  };
}

export function scopeOf({ content, path, query, headers, auth }: Delivery): Scope {
  return { body: content.body, path, query, headers, auth, ...(blankIsAbsent(content) && { [BLANK_IS_ABSENT]: true }) };
}

/** Runs a step that reads the payload, and turns what it cannot read into the payload's problem. */
export function reading<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof ValueError ? misfit([{ path: '', message: error.message }]) : error;
  }
}

/** The first route whose `when` holds. */
export function chooseRoute(routes: readonly Route[], deliveryFor: (route: Route) => Delivery): Route | undefined {
  return reading(() => routes.find((route) => !route.args.when || route.holds(scopeOf(deliveryFor(route)))));
}

export function readFor(
  routes: readonly Route[],
  bytes: Uint8Array,
  contentType: string | undefined,
  nesting: number,
  charset?: string,
): Promise<Content> {
  return readPayload(bytes, contentType, {
    nesting,
    charset: charset ?? routes.find(({ args }) => args.reading?.charset)?.args.reading?.charset,
    columnHint: (name) => routes.some((route) => route.readsColumn(name)),
  });
}

export interface ConvertOptions {
  nesting: number;
  /** Takes the place of the route's own. */
  reading?: Reading;
}

/** A conversion, with the scope that each run was built from. */
export interface Converted extends Conversion {
  scopeOfRun(index: number): Scope;
}

async function convertRows(
  route: Route,
  each: NonNullable<Route['each']>,
  scope: Scope,
  outer: Intake,
  options: ConvertOptions,
): Promise<Omit<Converted, 'query'>> {
  let [list, intake, place] = [reading(() => each.rows(scope)), outer, each.placeOf(scope)];
  if (list instanceof File) {
    // A spreadsheet from a browser comes as a file in a form.
    const style = { ...route.args.reading, ...options.reading };
    const content = await readFor(
      [route],
      new Uint8Array(await list.arrayBuffer()),
      mediaTypeOfFile(list.name) ?? list.type,
      options.nesting,
      style.charset,
    );
    [list, intake, place] = [content.body, { ...intakeFor(content, style), problems: outer.problems }, ''];
  }
  if (list === undefined || list === null)
    refuse(intake, place, place === '' ? 'the payload is empty.' : 'is required.');
  const items = list === undefined || list === null || list === '' ? [] : itemsOf(list, each.itemKeys);
  const pathOf = place === '' ? () => '' : itemPaths(list, items, place);
  const scopeOfRun = (index: number): Scope => ({ ...scope, item: items[index], itemPath: pathOf(index) });
  const runs: Row[] = [];
  const { problems } = intake;
  for (let index = 0; index < items.length; index++) {
    const before = problems.length;
    runs.push(route.variables(scopeOfRun(index), intake));
    for (const problem of problems.slice(before)) problem.row = index + 1;
  }
  return { runs, scopeOfRun };
}

function schemaProblems(route: Route, content: Content): Problem[] {
  return (route.validate?.(content) ?? []).map((problem) => {
    const [, index, path = ''] = (route.each && /^\[(\d+)\]\.?(.*)$/s.exec(problem.path)) || [];
    return index === undefined ? problem : { ...problem, path, row: Number(index) + 1 };
  });
}

/** Turns a delivery into a route's operation and variables, or throws a `PayloadError` with every problem in it. */
export async function convertDelivery(route: Route, delivery: Delivery, options: ConvertOptions): Promise<Converted> {
  const scope = scopeOf(delivery);
  const { body } = delivery.content;
  // A table of one row is that row, where one object is wanted.
  const single =
    delivery.content.format === 'csv' && Array.isArray(body) && body.length === 1 && isRow(body[0]) && !route.wantsList
      ? { ...scope, body: body[0] }
      : scope;
  const intake = intakeFor(delivery.content, { ...route.args.reading, ...options.reading });
  const { problems } = intake;
  const query = route.narrow?.(scope, problems) ?? route.query;
  const { runs, scopeOfRun } = route.each
    ? await convertRows(route, route.each, scope, intake, options)
    : { runs: [route.variables(single, intake)], scopeOfRun: () => single };
  const broken = schemaProblems(route, delivery.content);
  if (broken.length + problems.length === 0) return { query, runs, scopeOfRun };
  const places = new Set(broken.map(({ row, path }) => `${row} ${path}`));
  throw misfit(
    [...broken, ...problems.filter(({ row, path }) => !places.has(`${row} ${path}`))].sort(
      (a, b) => (a.row ?? 0) - (b.row ?? 0),
    ),
  );
}
