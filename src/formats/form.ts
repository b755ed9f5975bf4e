import { quote, ValueError } from '../errors/ValueError.js';
import { decodeText } from './charset.js';
import { charsetInFields, unescapeBytes } from './fieldBytes.js';
import { isLongText } from './longText.js';
import { tooDeep } from './nesting.js';
import { tooMany } from './size.js';
import { atOnce, mapInSteps, type Steps } from './slices.js';
import { type Row, setKey } from './values.js';

/** A name's values, or the names below it. */
interface Branch {
  values: unknown[];
  below?: Map<string, Branch>;
  /** Written with `[]`, so a list even with one value. */
  isList?: boolean;
}

// Lists may skip indexes, as when rows of a form are removed. Numbers far past their count are ids, not indexes.
const MOST_SKIPPED = 1000;
const MOST_FIELDS = 100_000;

function stepsOf(name: string, nesting: number): string[] {
  const steps = name.replace(/\]$/, '').split(/\]?[[.]/, nesting + 1);
  if (steps.length > nesting) throw tooDeep(nesting);
  const isPlainName =
    steps[0] === '' || name.endsWith('.') || name.includes('..') || steps.some((step) => step.includes(']'));
  return isPlainName || name.split('[').length !== name.split(']').length ? [name] : steps;
}

const leafOf = ({ values, isList }: Branch): unknown => (values.length === 1 && !isList ? values[0] : values);

function* settle(branch: Branch, name: string): Steps<unknown> {
  const { values, below } = branch;
  if (!below) return leafOf(branch);
  if (values.some((value) => value !== ''))
    throw new ValueError(`the field ${quote(name)} has both a value and fields of its own.`);
  const keys = [...below.keys()];
  if (name !== '' && keys.every((key) => /^(?:0|[1-9]\d*)$/.test(key) && Number(key) < keys.length + MOST_SKIPPED)) {
    keys.sort((a, b) => Number(a) - Number(b));
    return yield* mapInSteps(keys, (key) => settle(below.get(key) as Branch, `${name}[${key}]`));
  }
  const row: Row = {};
  let count = 0;
  for (const [key, inner] of below) {
    const place = name === '' ? key || '""' : `${name}.${key}`;
    setKey(row, key, inner.below ? yield* settle(inner, place) : leafOf(inner));
    if (++count % 64 === 0) yield;
  }
  return row;
}

/** Nests a form's fields by `a.b`, `a[0][b]` and `a[]`. A repeated name is a list. */
export function* nestInSteps(pairs: Iterable<[string, unknown]>, nesting: number): Steps<Row> {
  const root: Branch = { values: [], below: new Map() };
  let [branches, values] = [0, 0];
  for (const [name, value] of pairs) {
    const steps = stepsOf(name, nesting);
    let here = root;
    for (const [index, step] of steps.entries()) {
      const isAppend = step === '' && index > 0;
      if (isAppend && index === steps.length - 1) {
        here.isList = true;
        break;
      }
      here.below ??= new Map();
      let key = step;
      if (isAppend) {
        // In `a[][b]`, a field that the last item already has starts the next item.
        const last = here.below.get(String(here.below.size - 1));
        key = String(here.below.size - (last && !last.below?.get(steps[index + 1] as string)?.values.length ? 1 : 0));
      }
      if (!here.below.has(key)) branches++;
      const next = here.below.get(key) ?? { values: [] };
      here.below.set(key, next);
      here = next;
    }
    here.values.push(value);
    if (Math.max(branches, ++values) > MOST_FIELDS) throw tooMany('fields', MOST_FIELDS, 'for forms');
    if (values % 64 === 0) yield;
  }
  return (yield* settle(root, '')) as Row;
}

/** JavaScript's `escape` writes a character past Latin-1 as `%u010D`, and the others as Latin-1 bytes. */
const UTF16_ESCAPE = /%u([\dA-Fa-f]{4})/;

function unescapeRun(text: string, charset: string | undefined): string {
  if (!text.includes('%')) return text;
  if (charset === undefined || charset === 'utf-8') {
    try {
      return decodeURIComponent(text);
    } catch {
      // A bare "%", or bytes that are not UTF-8.
    }
  }
  return decodeText(unescapeBytes(new TextEncoder().encode(text), '%'), charset);
}

function unescapeField(text: string, charset: string | undefined): string {
  const spaced = text.replaceAll('+', ' ');
  if (!spaced.includes('%u')) return unescapeRun(spaced, charset);
  return spaced
    .split(UTF16_ESCAPE)
    .map((piece, index) => (index % 2 ? String.fromCharCode(Number.parseInt(piece, 16)) : unescapeRun(piece, charset)))
    .join('');
}

function isUtf8(form: string): boolean {
  try {
    decodeURIComponent(form.replace(/%(?![\da-f]{2})/gi, ''));
    return true;
  } catch {
    return false;
  }
}

/** Reads a URL-encoded form or a query string. One that is not UTF-8 may name its charset in a field. */
export function readForm(text: string, nesting: number, labelled?: string): Row {
  return atOnce(readFormInSteps(text, nesting, labelled));
}

export function* readFormInSteps(text: string, nesting: number, labelled?: string): Steps<Row> {
  const fields = text
    .trim()
    .split(/&+/, MOST_FIELDS + 2)
    .filter(Boolean);
  if (isLongText(text)) yield;
  const escaped = fields.map((field): [string, string] => {
    const equals = field.includes('=') ? field.indexOf('=') : field.length;
    return [field.slice(0, equals), field.slice(equals + 1)];
  });
  const named = labelled === undefined ? charsetInFields(escaped) : undefined;
  const charset = named === undefined || isUtf8(text) ? labelled : named;
  const pairs: [string, string][] = [];
  for (const [name, value] of escaped)
    if (pairs.push([unescapeField(name, charset), unescapeField(value, charset)]) % 64 === 0) yield;
  return yield* nestInSteps(pairs, nesting);
}
