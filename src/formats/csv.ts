import { CsvError } from '#csv-parse';
import { quote, ValueError } from '../errors/ValueError.js';
import { withQuotesDoubled } from './backslashQuotes.js';
import { type ColumnHint, detectLayout, filledCells, SEP_LINE } from './csvLayout.js';
import { readRecords } from './csvRecords.js';
import type { Table } from './dataRows.js';
import { isMarkdownTable, markdownTableAsCsv } from './markdown.js';
import { PackedRows, type Packer } from './PackedRows.js';
import { checkRows, checkTokensInSteps, type SizeLimits } from './size.js';
import { atOnce, type Steps } from './slices.js';
import { type Row, setKey } from './values.js';

const MOST_LISTED = 10;
const MOST_COLUMNS = 16_384;
/** A larger table is packed, which takes a fraction of the memory and twice the time. A row counts as two cells more. */
const MOST_UNPACKED_CELLS = 900_000;
const LONGEST_UNPACKED = 16_000_000;

function headerOf(cells: readonly string[], line: number): string[] {
  if (cells.length > MOST_COLUMNS)
    throw new ValueError(`line ${line}: the header has ${cells.length} columns, and the limit is ${MOST_COLUMNS}.`);
  const names = cells.map((cell) => cell.trim());
  const seen = new Set<string>();
  for (const name of names) {
    if (name !== '' && seen.has(name))
      throw new ValueError(`line ${line}: two columns are named ${quote(name)}. Rename one.`);
    seen.add(name);
  }
  return names;
}

const columnsOf = (names: readonly string[]): string[] =>
  names.map((name, index) => (index === 0 ? name || 'column 1' : name)).filter(Boolean);

/** Spreadsheet exports write ="007" to keep the zeros. */
function cellText(cell: string): string {
  return cell.charCodeAt(0) === 0x3d && /^="[^"]*"$/.test(cell) ? cell.slice(2, -1) : cell;
}

/** Reads a table as spreadsheets save it: any usual delimiter, `sep=`, title rows and blank rows. */
export function readCsv(whole: string, hint?: ColumnHint, limits: SizeLimits = {}): Row[] {
  return readCsvTable(whole, hint, limits).rows;
}

/** The text to parse, and its delimiter where the file names one. */
function* tableText(whole: string, limits: SizeLimits): Steps<{ text: string; declared?: string }> {
  if (isMarkdownTable(whole)) {
    yield* checkTokensInSteps(whole, 'csv', limits, /\||\r\n?|\n/g);
    return { text: yield* markdownTableAsCsv(whole), declared: '|' };
  }
  const [, blankLines = '', line = '', declared] = SEP_LINE.exec(whole) ?? [];
  const end = whole.trimEnd().endsWith('\x1a') ? whole.lastIndexOf('\x1a') : undefined;
  const table = yield* withQuotesDoubled(whole.slice(blankLines.length + line.length, end));
  return { text: blankLines + table, declared };
}

/** The rows, with what is needed to tell totals and notes from data. */
export function readCsvTable(whole: string, hint?: ColumnHint, limits: SizeLimits = {}): Table & { rows: Row[] } {
  return atOnce(readCsvTableInSteps(whole, hint, limits));
}

export function* readCsvTableInSteps(
  whole: string,
  hint: ColumnHint | undefined,
  limits: SizeLimits & { packer?: Packer },
): Steps<Table & { rows: Row[] }> {
  const { text, declared } = yield* tableText(whole, limits);
  const { delimiter, headerIndex, padded } = detectLayout(text, hint, declared);
  yield* checkTokensInSteps(text, 'csv', limits, new RegExp(`${delimiter.replace(/\W/, '\\$&')}|\r\n?|\n`, 'g'));
  const { packer } = limits;
  let rows: Row[] | PackedRows = packer && text.length > LONGEST_UNPACKED ? new PackedRows(packer) : [];
  const ragged: string[] = [];
  const afterBlank = new Map<Row, number>();
  let names: string[] | undefined;
  let blankRecords = 0;
  let blanksBefore = 0;
  let [above, records, lastLine, searched] = [0, 0, 0, 0];

  // The parser forgives stray quotes, as in `"Best" nails`. One that is left open takes in the rows up to the next,
  // and then the cell is nowhere in the text in properly quoted form.
  function swallowsRows(cell: string): boolean {
    if (cell.charCodeAt(0) !== 0x22 || !/[\r\n]/.test(cell)) return false;
    searched = text.indexOf(`"${cell.replaceAll('"', '""')}"`, searched);
    return searched === -1;
  }

  function take(cells: string[], line: number, emptyLines: number): void {
    if (cells.some(swallowsRows))
      throw new ValueError(`not valid CSV: a quote after line ${lastLine} is never closed.`);
    lastLine = line;
    if (names) checkRows(++records, limits);
    if (filledCells(cells) === 0) return void blankRecords++;
    const followsBlank = blankRecords + emptyLines > blanksBefore;
    blanksBefore = blankRecords + emptyLines;
    if (!names) {
      if (above++ === headerIndex) names = headerOf(cells, line);
      return;
    }
    const header = names;
    // Files joined end to end repeat their header.
    if (header.length > 1 && header.every((name, index) => name === cells[index]?.trim())) return;
    const row: Row = {};
    for (let index = 0; index < cells.length; index++) {
      const cell = cells[index] as string;
      const name = header[index];
      if (name) setKey(row, name, cellText(cell));
      else if (cell.trim() === '') continue;
      else if (index === 0) row['column 1'] = cell;
      else {
        ragged.push(`line ${line} has a value in column ${index + 1}, which has no header`);
        break;
      }
    }
    if (followsBlank && rows.length > 0) afterBlank.set(row, rows.length);
    rows.push(row);
    if (packer && Array.isArray(rows) && rows.length * (header.length + 2) > MOST_UNPACKED_CELLS)
      rows = new PackedRows(packer, rows);
  }

  try {
    yield* readRecords(text, { delimiter, trim: padded }, take);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new ValueError(
      `not valid CSV: ${error.code === 'CSV_QUOTE_NOT_CLOSED' ? `a quote after line ${lastLine} is never closed.` : error.message}`,
    );
  }
  if (ragged.length === 0)
    return {
      columns: columnsOf(names ?? []),
      rows: Array.isArray(rows) ? rows : rows.toList(afterBlank),
      afterBlank: new Set(afterBlank.keys()),
    };
  const more = ragged.length > MOST_LISTED ? `, and ${ragged.length - MOST_LISTED} more lines do` : '';
  throw new ValueError(
    `not valid CSV: ${ragged.slice(0, MOST_LISTED).join('; ')}${more}. A value that holds ${quote(delimiter)} needs quotes.`,
  );
}
