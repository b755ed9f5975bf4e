import type { Steps } from './slices.js';

const CELLS_IN_A_STEP = 256;
const CELL_EDGE = /[,;\t|\r\n]/;

/** The place of the quote that closes the cell opened at `start`, or -1. */
function closingQuote(text: string, start: number, escapeMark: '"' | '\\'): number {
  for (let at = start + 1; at < text.length; at++) {
    const isEscape = text[at] === escapeMark && (escapeMark === '\\' || text[at + 1] === '"');
    if (isEscape) at++;
    else if (text[at] === '"') return at;
  }
  return -1;
}

/** The start and end of each quoted cell, in turn. Undefined if some quote then neither opens nor closes a cell. */
function* quotedCells(text: string, escapeMark: '"' | '\\'): Steps<number[] | undefined> {
  const places: number[] = [];
  let start = text.indexOf('"');
  while (start !== -1) {
    const end = closingQuote(text, start, escapeMark);
    if (end === -1 || !CELL_EDGE.test(text[start - 1] ?? '\n') || !CELL_EDGE.test(text[end + 1] ?? '\n'))
      return undefined;
    places.push(start, end);
    if (places.length % CELLS_IN_A_STEP === 0) yield;
    start = text.indexOf('"', end + 1);
  }
  return places;
}

const withEscapesUndone = (cell: string): string =>
  cell.replace(/\\(["\\])/g, (_, escaped) => (escaped === '"' ? '""' : escaped));

/**
 * MySQL and PHP write a quote inside a cell as `\"`. Such a table is given back with its quotes doubled, but only if it
 * is well formed that way and not the standard way, in which `"C:\"` is a whole cell.
 */
export function* withQuotesDoubled(text: string): Steps<string> {
  if (!text.includes('\\"') || (yield* quotedCells(text, '"'))) return text;
  const places = yield* quotedCells(text, '\\');
  if (!places) return text;
  const runs: string[] = [];
  const pieces: string[] = [];
  for (const [index, place] of places.entries()) {
    const piece = text.slice(places[index - 1] ?? 0, place);
    pieces.push(index % 2 ? withEscapesUndone(piece) : piece);
    if (pieces.length < CELLS_IN_A_STEP) continue;
    runs.push(pieces.splice(0).join(''));
    yield;
  }
  return [...runs, ...pieces, text.slice(places.at(-1))].join('');
}
