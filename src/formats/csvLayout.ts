import { readRecords } from './csvRecords.js';

/** How one file is written. */
export interface CsvLayout {
  delimiter: string;
  /** The header's place among the records that are not blank. */
  headerIndex: number;
  /** Cells are padded with spaces, as in `a, b, c`. */
  padded: boolean;
}

/** Says whether a column's name is one that the reader of the rows looks for. */
export type ColumnHint = (name: string) => boolean;

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_RECORDS = 50;
const SAMPLE_CHARACTERS = 100_000;

/** Excel's line that names the delimiter: the blank lines above it, itself, and the delimiter. */
export const SEP_LINE = /^([\r\n]*)("?sep=(.)"?[,;\t ]*)(?=[\r\n])/i;

export const filledCells = (cells: readonly string[]): number => cells.filter((cell) => cell.trim() !== '').length;

function sample(text: string, delimiter: string): string[][] {
  const records: string[][] = [];
  const options = { delimiter, skip_records_with_error: true };
  const steps = readRecords(text.slice(0, SAMPLE_CHARACTERS), options, (cells) => records.push(cells));
  for (const _ of steps) if (records.length >= SAMPLE_RECORDS) break;
  return records.slice(0, SAMPLE_RECORDS).filter((cells) => filledCells(cells) > 0);
}

/** Titles and notes above a table fill fewer cells than its rows do. */
export function findHeader(
  records: readonly string[][],
  hint: ColumnHint | undefined,
): { index: number; known: number } {
  const known = records.map((cells) => (hint ? new Set(cells.filter((cell) => hint(cell.trim()))).size : 0));
  const counts = records.map(filledCells);
  const sorted = counts.toSorted((a, b) => a - b);
  const least = Math.min(2, sorted.at(-1) ?? 0);
  const usual = Math.max(least, sorted[(sorted.length - 1) >> 1] ?? 0);
  const first = Math.max(
    0,
    counts.findIndex((count) => count >= least),
  );
  const full = records.findIndex((cells, index) => (counts[index] ?? 0) + (cells[0] === '' ? 1 : 0) >= usual);
  // Numbers make a row data, however full it is.
  const byShape = full > first && !records[full]?.some((cell) => /^\s*[-+]?[\d.,]+\s*$/.test(cell)) ? full : first;
  const most = Math.max(0, ...known);
  return {
    index: most > (known[byShape] ?? 0) && (most > 1 || known.indexOf(most) < byShape) ? known.indexOf(most) : byShape,
    known: most,
  };
}

/** Finds the delimiter that makes the most regular table of the text, and that table's header. */
export function detectLayout(text: string, hint?: ColumnHint, declared?: string): CsvLayout {
  const candidates = (
    declared ? [declared] : DELIMITERS.filter((each) => each === ',' || text.slice(0, SAMPLE_CHARACTERS).includes(each))
  ).map((delimiter) => {
    const records = sample(text, delimiter);
    const { index, known } = findHeader(records, hint);
    const header = records[index] ?? [];
    const regular = records.slice(index).filter((cells) => cells.length === header.length).length;
    // A table of one row that is found below other lines is just a line with that character in it.
    const isTable = header.length > 1 && (index === 0 || regular > 1);
    const padded =
      header.length > 1 &&
      (header.slice(1).every((cell) => /^ /.test(cell)) || header.slice(0, -1).every((cell) => / $/.test(cell)));
    return {
      layout: { delimiter, headerIndex: isTable || known > 0 ? index : 0, padded },
      // The wrong delimiter may find more rows, inside quoted cells that have line breaks, but leaves some over.
      rank: [known, Number(isTable && regular === records.length), isTable ? regular : 0, isTable ? header.length : 0],
    };
  });
  const best = candidates.reduce((a, b) =>
    (b.rank.map((value, index) => value - (a.rank[index] as number)).find(Boolean) ?? 0) > 0 ? b : a,
  );
  return best.layout;
}
