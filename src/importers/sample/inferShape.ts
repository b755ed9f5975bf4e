import { childNames } from '../../formats/element.js';
import { isRow, type Row } from '../../formats/values.js';
import { namesAnId, singular } from '../naming.js';
import { type Property, type Shape, scalar, unknown, type Warn } from '../Service.js';
import { inferScalar } from './inferScalar.js';

const MOST_KEYS = 500;

export interface Inference {
  /** The format has only text, so numbers are told by their look. */
  isTextual: boolean;
  isXml: boolean;
  hasDecimalCommas: boolean;
  warn: Warn;
}

const isBlank = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && value.trim() === '');

/** The one kind of child that all these XML elements wrap, as `<items>` does `<item>`. */
function wrappedName(rows: readonly Row[], key: string): string | undefined {
  const names = new Set(rows.flatMap(Object.keys));
  const [name] = names.size === 1 ? names : [];
  if (name === undefined || !rows.some((row) => childNames(row)?.length)) return undefined;
  const isPlural = singular(key) !== key && singular(key).toLowerCase().endsWith(name.toLowerCase());
  return isPlural || rows.some((row) => Array.isArray(row[name])) ? name : undefined;
}

function inferObject(rows: readonly Row[], name: string, inference: Inference): Shape {
  const columns = new Map<string, unknown[]>();
  for (const row of rows)
    for (const [key, value] of Object.entries(row)) if (!columns.get(key)?.push(value)) columns.set(key, [value]);
  const isMap =
    columns.size > MOST_KEYS || [...columns.keys()].every((key) => /^\d[\d-]*$|^[\da-f-]{32,36}$/i.test(key));
  if (isMap) return unknown(columns.size === 0 ? 'it is empty in the sample' : 'it is a map, whose keys are not known');
  const properties = [...columns].map(([key, values]): Property => {
    const isAlwaysThere = values.length === rows.length && !values.some(isBlank);
    // One row shows nothing about which keys the next may lack.
    const required = isAlwaysThere && (rows.length > 1 || (namesAnId(key) && key.length <= 4));
    return { key, required, ...infer(values, `${name} ${key}`, key, inference) };
  });
  return { kind: 'object', name, properties };
}

/** The shape that fits every one of a key's values. */
export function infer(
  all: readonly unknown[],
  name: string,
  key: string,
  inference: Inference,
): Pick<Property, 'shape' | 'dateFormat'> {
  const values = all.filter((value) => !isBlank(value));
  if (values.length === 0)
    return {
      shape: all.some((value) => typeof value === 'string')
        ? scalar('String')
        : unknown('the sample has no value for it'),
    };

  const rows = values.filter(isRow);
  const wrapped = inference.isXml && rows.length === values.length ? wrappedName(rows, key) : undefined;
  if (wrapped !== undefined || values.some(Array.isArray)) {
    const items = wrapped === undefined ? values.flat() : rows.flatMap((row) => row[wrapped] ?? []);
    const { shape, dateFormat } = infer(items, singular(name), wrapped ?? singular(key), inference);
    return { shape: { kind: 'list', item: shape, hasNulls: items.some(isBlank) }, dateFormat };
  }
  if (rows.length > 0) {
    if (rows.length < values.length && !inference.isXml) return { shape: unknown('it is an object in only some rows') };
    return {
      shape: inferObject(
        values.map((value) => (isRow(value) ? value : { value })),
        name,
        inference,
      ),
    };
  }
  const { name: type, dateFormat, doubt, hasDecimalCommas = false } = inferScalar(values, key, inference.isTextual);
  if (doubt) inference.warn(`"${key}" is a String, since ${doubt}.`);
  inference.hasDecimalCommas ||= hasDecimalCommas;
  return { shape: scalar(type), dateFormat };
}
