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
  const figures = filled.filter(([, cell]) => /\d/.test(textOf(cell)));
  const [label, ...words] = filled.filter((each) => !figures.includes(each)).map(([, cell]) => textOf(cell));
  if (rows.length < 2 || label === undefined || !LABEL.test(label) || words.length > 0 || figures.length === 0)
    return rows;
  const above = rows.slice(0, -1);
  const column = (name: string): string[] => above.map((row) => textOf(row[name]));
  const hasGap = Object.keys(above[0] ?? {}).some(
    (name) => !filled.some(([key]) => key === name) && !column(name).includes(''),
  );
  if ((hasGap || above.length > 1) && figures.some(([name, cell]) => isSumOf(textOf(cell), column(name)))) return above;
  // A company may well be called Total, but its row would be as full as the others.
  if (!hasGap) return rows;
  throw new ValueError(
    `row ${rows.length}, ${quote(label)}, looks like a total, but is not the sum of the rows above. Remove it, or fill its empty cells.`,
  );
}
