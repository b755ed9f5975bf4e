import { misfit, PayloadError, type Problem } from '../errors/PayloadError.js';
import { ValueError } from '../errors/ValueError.js';
import { isLazy, mapList } from '../formats/lazyList.js';
import { mediaTypeOfFile, readPayload } from '../formats/readPayload.js';
import type { Content } from '../formats/readText.js';
import { checkRows, type SizeLimits } from '../formats/size.js';
import { atOnce, inSlices, PIECE_LENGTH, type Steps, type Stop } from '../formats/slices.js';
import { isRow, type Row } from '../formats/values.js';
import { markShownInPayload, markShownInTable } from '../mapping/decimalEvidence.js';
import { type Intake, itemPaths, refuse } from '../mapping/incoming.js';
import { LongLists } from '../mapping/LongLists.js';
import { itemsOf } from '../mapping/lists.js';
import { looseName } from '../mapping/names.js';
import { idReaderFor } from '../mapping/roundedIds.js';
import { BLANK_IS_ABSENT } from '../mapping/template.js';
import type { Scope } from '../mapping/typedMapping.js';
import { binaryOptions } from './binaryOptions.js';
import { contentFor, takesCarrier, withCarriedJson } from './carriedJson.js';
import { lookAhead } from './lookAhead.js';
import type { NestedTable } from './nestTable.js';
import type { Conversion, Delivery, Payload, Reading, Route } from './Route.js';

const blankIsAbsent = ({ format }: Content): boolean => format === 'csv' || format === 'form' || format === 'multipart';

const tableOf = ({ format, body }: Content): Row[] | undefined =>
  format === 'csv' && Array.isArray(body) ? body : undefined;

function nestedOf(route: Route, content: Content): NestedTable | undefined {
  const table = tableOf(content);
  return table && route.nested(table);
}

function unusedColumnsOf(route: Route, content: Content): Pick<Converted, 'unusedColumns'> {
  const table = tableOf(content);
  const unusedColumns = table ? route.unusedColumns(table) : [];
  return unusedColumns.length > 0 ? { unusedColumns } : {};
}

/** The state for reading one payload's values. */
function intakeFor(route: Route, content: Content, { decimal, percent, dateFormat, zone, nulls }: Reading): Intake {
  const table = tableOf(content);
  const markShown = table ? markShownInTable(table) : markShownInPayload(content.body);
  return {
    style: { dateFormat, zone, decimal, percent, nulls, markShown },
    problems: [],
    blankIsAbsent: blankIsAbsent(content),
    xml: content.format === 'xml',
    readId: table && idReaderFor(table),
    placeOf: nestedOf(route, content)?.placeOf,
  };
}

/** Whether a route takes a table's rows as one list. It does not if columns such as `Lines[0].Sku` give that list. */
export function takesWholeTable(route: Route, content: Content): boolean {
  return route.wantsList && !route.listNames.some((name) => nestedOf(route, content)?.heads.has(name));
}

/** A table of one row is that row, where one object is wanted. */
function bodyFor(route: Route, content: Content, rows = tableOf(content)): unknown {
  if (!rows) return content.body;
  return rows.length === 1 && !route.each && !takesWholeTable(route, content) ? rows[0] : rows;
}

export function scopeOf(route: Route, { content: payload, path, query, headers, message, auth }: Delivery): Scope {
  const content = contentFor(route, payload);
  return {
    body: bodyFor(route, content, nestedOf(route, content)?.rows),
    path,
    query,
    headers,
    message,
    auth,
    ...(blankIsAbsent(content) && { [BLANK_IS_ABSENT]: true }),
  };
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
  return reading(() => routes.find((route) => !route.args.when || route.holds(scopeOf(route, deliveryFor(route)))));
}

/** One line that has values in it is a table that lost its line breaks, and not a header without rows. */
function isFlattened({ format, body }: Content, bytes: Uint8Array): boolean {
  if (format !== 'csv' || !Array.isArray(body) || body.length > 0 || bytes.includes(10) || bytes.includes(13))
    return false;
  return /[,;\t|]"?-?\d[\d.]*"?(?:[,;\t|]|$)|@/.test(new TextDecoder().decode(bytes.subarray(0, 100_000)));
}

/** The charset that these routes assume for a payload that names none. */
export function charsetOf(routes: readonly Route[]): string | undefined {
  return routes.find(({ args }) => args.reading?.charset)?.args.reading?.charset;
}

export async function readFor(
  routes: readonly Route[],
  bytes: Uint8Array,
  contentType: string | undefined,
  { nesting, payloadTokens, payloadRows, payloadBytes, stop }: ConvertOptions,
  charset?: string,
): Promise<Payload> {
  const content = await readPayload(bytes, contentType, {
    nesting,
    payloadTokens,
    payloadRows,
    payloadBytes,
    stop,
    ...binaryOptions(routes),
    charset: charset ?? charsetOf(routes),
    columnHint: (name) => routes.some((route) => route.readsColumn(name)),
  });
  if (isFlattened(content, bytes))
    throw new PayloadError(
      400,
      'The table has no line breaks, so it has no rows. With curl, use --data-binary and not -d.',
    );
  if (bytes.length > PIECE_LENGTH) await inSlices(lookAhead(routes, content), stop);
  return withCarriedJson(content, { nesting, payloadTokens }, () => routes.some(takesCarrier));
}

export interface ConvertOptions extends SizeLimits {
  nesting: number;
  payloadBytes?: number;
  /** Takes the place of the route's own. */
  reading?: Reading;
  /** Ends the work on a large payload, as when its sender has left. */
  stop?: Stop;
}

/** A conversion, with the scope that each run was built from. */
export interface Converted extends Conversion {
  scopeOfRun(index: number): Scope;
  /** The columns of a table that nothing in the route reads, as the sender spelled them. Absent when there are none. */
  unusedColumns?: string[];
}

/** The one file of a form that has no field of a row, and so is only there to carry that file. */
function carriedFile(form: unknown, itemKeys: ReadonlySet<string>): File | undefined {
  if (!isRow(form) || Object.keys(form).some((key) => itemKeys.has(looseName(key)))) return undefined;
  const files = Object.values(form).filter((value) => value instanceof File);
  return files.length === 1 ? files[0] : undefined;
}

function* variablesOf(route: Route, scope: Scope, intake: Intake): Steps<Row> {
  intake.longLists ??= new LongLists(intake.problems);
  const variables = route.variables(scope, intake);
  if (intake.longLists.waiting > 0) yield* intake.longLists.finish();
  return variables;
}

/** The runs of a lazy list are lazy too: all are checked here, and each is built again when it is wanted. */
function* runsOf(route: Route, items: unknown[], scopeOfRun: (index: number) => Scope, intake: Intake): Steps<Row[]> {
  const keepsRuns = !isLazy(items);
  const runs: Row[] = [];
  const { problems } = intake;
  for (let index = 0; index < items.length; index++) {
    const before = problems.length;
    const variables = yield* variablesOf(route, scopeOfRun(index), intake);
    if (keepsRuns) runs.push(variables);
    for (const problem of problems.slice(before)) problem.row = index + 1;
    if (index % 16 === 15) yield;
  }
  if (keepsRuns) return runs;
  return mapList(items, (_, index) => atOnce(variablesOf(route, scopeOfRun(index), intake)));
}

async function convertRows(
  route: Route,
  each: NonNullable<Route['each']>,
  scope: Scope,
  outer: Intake,
  options: ConvertOptions,
): Promise<Omit<Converted, 'query'>> {
  let [list, intake, place] = [reading(() => each.rows(scope)), outer, each.placeOf(scope)];
  let unusedInFile: Pick<Converted, 'unusedColumns'> = {};
  if (list === scope.body) list = carriedFile(list, each.itemKeys) ?? list;
  if (list instanceof File) {
    // A spreadsheet from a browser comes as a file in a form.
    const style = { ...route.args.reading, ...options.reading };
    const content = await readFor(
      [route],
      new Uint8Array(await list.arrayBuffer()),
      mediaTypeOfFile(list.name) ?? list.type,
      options,
      style.charset,
    );
    list = nestedOf(route, content)?.rows ?? content.body;
    intake = { ...intakeFor(route, content, style), problems: outer.problems };
    place = '';
    unusedInFile = unusedColumnsOf(route, content);
  }
  if (list === undefined || list === null)
    refuse(intake, place, place === '' ? 'the payload is empty.' : 'is required.');
  const items = list === undefined || list === null || list === '' ? [] : itemsOf(list, each.itemKeys);
  checkRows(items.length, options);
  const pathOf = place === '' ? () => '' : itemPaths(list, items, place);
  const scopeOfRun = (index: number): Scope => ({ ...scope, item: items[index], itemPath: pathOf(index) });
  const runs = await inSlices(runsOf(route, items, scopeOfRun, intake), options.stop);
  return { runs, scopeOfRun, ...unusedInFile };
}

/** What `validate` finds, placed as the conversion's own problems are, so that none is listed twice. */
function* schemaProblems(route: Route, content: Content, scope: Scope): Steps<Problem[]> {
  const { validate, each } = route;
  const problems = validate ? yield* validate({ ...content, body: bodyFor(route, content) }) : [];
  if (!each || problems.length === 0) return problems;
  const list = each.placeOf(scope);
  return problems.map((problem) => {
    const below = problem.path.startsWith(list) ? problem.path.slice(list.length) : '';
    const [, index, inRow = ''] = /^\[(\d+)\]\.?(.*)$/s.exec(below) ?? [];
    return index === undefined
      ? problem
      : { ...problem, path: list === '' ? inRow : problem.path, row: Number(index) + 1 };
  });
}

/** Turns a delivery into a route's operation and variables, or throws a `PayloadError` with every problem in it. */
export async function convertDelivery(route: Route, delivery: Delivery, options: ConvertOptions): Promise<Converted> {
  const scope = scopeOf(route, delivery);
  const content = contentFor(route, delivery.content);
  const intake = intakeFor(route, content, { ...route.args.reading, ...options.reading });
  const { problems } = intake;
  const query = route.narrow?.(scope, problems) ?? route.query;
  const converted = route.each
    ? await convertRows(route, route.each, scope, intake, options)
    : { runs: [await inSlices(variablesOf(route, scope, intake), options.stop)], scopeOfRun: () => scope };
  const broken = route.validate ? await inSlices(schemaProblems(route, content, scope), options.stop) : [];
  if (broken.length + problems.length === 0) return { query, ...unusedColumnsOf(route, content), ...converted };
  const places = new Set(broken.map(({ row, path }) => `${row} ${path}`));
  throw misfit(
    [...broken, ...problems.filter(({ row, path }) => !places.has(`${row} ${path}`))].sort(
      (a, b) => (a.row ?? 0) - (b.row ?? 0),
    ),
  );
}
