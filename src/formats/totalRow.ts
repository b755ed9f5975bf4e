import { quote, ValueError } from '../errors/ValueError.js';
import type { Row } from './values.js';

const LABEL = /^(?:(?:grand |sub-?)?tota(?:ls?|le|al)|sum(?:me|ma)?|gesamt(?:summe)?|итого|合計|合计)\s*:?$/i;

const textOf = (cell: unknown): string => String(cell ?? '').trim();

/** Whether a figure is the sum of the cells, with either decimal mark. */
function isSumOf(figure: string, cells: readonly string[]): boolean {
  return [/[^\d.-]/g, /[^\d,-]/g].some((noise) => {
    const numberIn = (text: string): number => Number(text.replace(noise, '').replace(',', '.'));
    const sum = cells.reduce((total, cell) => total + numberIn(cell), 0);
    return sum !== 0 && Math.abs(sum - numberIn(figure)) < 0.0051;
  });
}

/** A table without the row of totals that a report ends with, which would otherwise be run as a row called "Total". */
export function withoutTotalRow(rows: Row[]): Row[] {
  const filled = Object.entries(rows.at(-1) ?? {}).filter(([, cell]) => textOf(cell) !== '');
  // Columns named by a number, such as a year, are listed first wherever they stand.
  const [labelKey, label] = filled.find(([name]) => !/^\d+$/.test(name)) ?? [];
  const figures = filled.filter(([name]) => name !== labelKey);
  const areFigures = figures.length > 0 && figures.every(([, cell]) => /\d/.test(textOf(cell)));
  if (rows.length < 2 || !LABEL.test(textOf(label)) || !areFigures) return rows;
  const above = rows.slice(0, -1);
  const column = (name: string): string[] => above.map((row) => textOf(row[name]));
  const sums = figures.filter(([name, cell]) => isSumOf(textOf(cell), column(name))).length;
  const hasGap = Object.keys(above[0] ?? {}).some(
    (name) => !filled.some(([key]) => key === name) && !column(name).includes(''),
  );
  if (hasGap ? sums > 0 : above.length > 1 && sums === figures.length) return above;
  // A company may well be called Total, but its row would be as full as the others.
  if (!hasGap) return rows;
  throw new ValueError(
    `row ${rows.length}, ${quote(label)}, looks like a total, but is not the sum of the rows above. Remove it, or fill its empty cells.`,
  );
}
