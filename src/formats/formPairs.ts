import { isRow, type Row } from './values.js';

/** The items of a list or the values of an object, each with the name that it has in a form. */
export function* partsOf(name: string, value: unknown): Generator<[string, unknown]> {
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries())
      yield [isPlain(item) || Array.isArray(item) ? `${name}[${index}]` : name, item];
  } else for (const [key, item] of Object.entries(value as Row)) yield [`${name}[${key}]`, item];
}

/** Flattens a value into the pairs of a form or query: `a[b]=1`, `tag=x&tag=y`, `items[0][sku]=z`. */
export function formPairs(row: Row, nulls: 'omit' | 'blank'): [string, unknown][] {
  const pairs: [string, unknown][] = [];
  function add(name: string, value: unknown): void {
    if (value === undefined || (value === null && nulls === 'omit')) return;
    if (Array.isArray(value) || isPlain(value)) for (const [inner, part] of partsOf(name, value)) add(inner, part);
    else pairs.push([name, value ?? '']);
  }
  for (const [name, value] of Object.entries(row)) add(name, value);
  return pairs;
}

/** Files are objects too, but they are values. */
export function isPlain(value: unknown): value is Row {
  return isRow(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}
