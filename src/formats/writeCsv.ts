import { writeJson } from './json.js';
import { isRow, scalarText } from './values.js';

const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const NEGATIVE_NUMBER = /^-\d+(?:\.\d+)?$/;

/** An apostrophe in front makes a spreadsheet show as text what it would otherwise run. */
function cellOf(value: unknown): string {
  const text = value === null || value === undefined ? '' : (scalarText(value) ?? writeJson(value));
  const inert = FORMULA.test(text) && !NEGATIVE_NUMBER.test(text) ? `'${text}` : text;
  // Where semicolons or tabs separate cells, a bare one would start a new cell, and that could be a formula.
  return /[",;\t\r\n|]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function flatten(value: unknown, name: string, cells: Map<string, unknown>): Map<string, unknown> {
  if (!isRow(value)) return cells.set(name || 'value', value);
  for (const [key, item] of Object.entries(value)) flatten(item, name === '' ? key : `${name}.${key}`, cells);
  return cells;
}

/** A line for each row. Nested objects become columns such as `address.city`, and a list is JSON in one cell. */
export function writeCsv(rows: readonly unknown[]): string {
  const records = rows.map((row) => flatten(row, '', new Map()));
  const names = [...new Set(records.flatMap((cells) => [...cells.keys()]))];
  // An object that is null in some rows needs no column beside those of its fields.
  const columns = names.filter(
    (name) =>
      records.some((cells) => (cells.get(name) ?? null) !== null) ||
      !names.some((other) => other.startsWith(`${name}.`)),
  );
  if (columns.length === 0) return '';
  return [columns, ...records.map((cells) => columns.map((name) => cells.get(name)))]
    .map((line) => `${line.map(cellOf).join(',')}\r\n`)
    .join('');
}
