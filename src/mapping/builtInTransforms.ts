import { quote, ValueError } from '../errors/ValueError.js';
import { documentIn, readJsonInText } from '../formats/documentInText.js';
import { childNames, elementText, markElement } from '../formats/element.js';
import { writeJson } from '../formats/json.js';
import { referableItems, targetOf } from '../formats/references.js';
import { ExactNumber, isRow, scalarText } from '../formats/values.js';
import { mappedItemsOf } from './lists.js';
import { holdsOnlyObjects } from './shapes.js';

/** It is given a value that is there. An XML element comes whole, with its attributes. */
type BuiltIn = (value: unknown) => unknown;

const isBlank = (value: unknown): boolean => typeof value === 'string' && value.trim() === '';

function textFor(name: string, value: unknown): string {
  const text = scalarText(elementText(value));
  if (text === undefined) throw new ValueError(`the transform "${name}" takes text, and got ${quote(value)}.`);
  return text;
}

/** A transform of one text, which also takes a list and changes each item. */
function ofText(name: string, change: (text: string) => unknown): BuiltIn {
  return function apply(value): unknown {
    if (value === undefined || value === null) return value;
    return Array.isArray(value) ? value.map(apply) : change(textFor(name, value));
  };
}

/** The document in a text, or else the value itself. */
function opened(value: unknown): unknown {
  const text = elementText(value);
  const document = typeof text === 'string' ? documentIn(text) : undefined;
  if (document instanceof ValueError) throw document;
  return document ? document.body : value;
}

/** A value's keys, and a way to read the value under each. On an object with very many, pairs would take twice as long. */
function membersOf(name: string, given: unknown): { keys: string[]; valueAt(key: string, index: number): unknown } {
  const value = referableItems(given) ?? targetOf(given) ?? opened(given);
  if (isBlank(value)) return { keys: [], valueAt: () => undefined };
  // PHP writes an object as a list when it is empty, or when its keys happen to count from 0.
  if (Array.isArray(value)) return { keys: Object.keys(value), valueAt: (_, index) => value[index] };
  if (!isRow(value)) throw new ValueError(`the transform "${name}" takes an object, and got ${quote(value)}.`);
  const children = childNames(value);
  if (!children?.length)
    return { keys: Object.keys(value).filter((key) => key !== '$id'), valueAt: (key) => value[key] };
  const elements = children.flatMap((key) => value[key]);
  return {
    keys: children.flatMap((key) => [value[key]].flat().map(() => key)),
    valueAt: (_, index) => elements[index],
  };
}

function values(object: unknown): unknown[] {
  const { keys, valueAt } = membersOf('values', object);
  return keys.map(valueAt);
}

function entries(object: unknown): unknown[] {
  const { keys, valueAt } = membersOf('entries', object);
  const rows = keys.map((key, index) => ({ key, value: valueAt(key, index) }));
  return childNames(object) ? rows.map((row) => markElement(row, ['key', 'value'])) : rows;
}

function listFor(name: string, value: unknown): unknown[] {
  if (isBlank(value)) return [];
  const document = typeof value === 'string' ? documentIn(value) : undefined;
  if (document && 'body' in document && Array.isArray(document.body)) return document.body;
  if (isRow(value) && !childNames(value) && !referableItems(value) && holdsOnlyObjects(value))
    throw new ValueError(`the transform "${name}" takes a list. For an object keyed by id, write "values | ${name}".`);
  // An element that has only attributes is an item, where it could also be an empty wrapper.
  return childNames(value)?.length === 0 ? [value] : mappedItemsOf(value);
}

function size(value: unknown): number {
  if (Array.isArray(value)) return value.length;
  if (!isRow(value)) return [...textFor('size', value)].length;
  const isList = childNames(value) !== undefined || referableItems(value) !== undefined;
  return isList ? mappedItemsOf(value).length : membersOf('size', value).keys.length;
}

function split(value: unknown): unknown[] {
  if (Array.isArray(value)) return value.flatMap((item) => (item === null ? [null] : split(item)));
  const text = textFor('split', value);
  return isBlank(text) ? [] : text.split(',').map((part) => part.trim());
}

/** A service that sometimes sends the value itself has done the work already. */
function json(value: unknown): unknown {
  const text = elementText(value);
  if (typeof text !== 'string') return value;
  return isBlank(text) ? null : readJsonInText(text);
}

function base64(text: string): string {
  let bytes = '';
  for (const byte of new TextEncoder().encode(text)) bytes += String.fromCharCode(byte);
  return btoa(bytes);
}

// Three zeros after a point could be thousands.
const WHOLE_CENTS = /^([-+]?)(\d+)(?:\.(?:00?|0{4,}))?$/;

/** Moves the point in the digits, so that no amount is rounded. */
function cents(text: string): ExactNumber | null {
  if (isBlank(text)) return null;
  const [, sign, written] = WHOLE_CENTS.exec(text.trim()) ?? [];
  if (written === undefined) throw new ValueError(`${quote(text)} is not a whole number of cents.`);
  const digits = written.replace(/^0+/, '').padStart(3, '0');
  const minus = sign === '-' && digits !== '000' ? '-' : '';
  return new ExactNumber(`${minus}${digits.slice(0, -2)}.${digits.slice(-2)}`);
}

export const BUILT_IN_TRANSFORMS: Readonly<Record<string, BuiltIn>> = {
  values,
  entries,
  json,
  stringify: (value) => writeJson(value),
  split,
  words: ofText('words', (text) => text.match(/[^ \t\r\n]+/g) ?? []),
  first: (list) => listFor('first', list).at(0) ?? null,
  last: (list) => listFor('last', list).at(-1) ?? null,
  size,
  trim: ofText('trim', (text) => text.trim()),
  lower: ofText('lower', (text) => text.toLowerCase()),
  upper: ofText('upper', (text) => text.toUpperCase()),
  base64: ofText('base64', base64),
  cents: ofText('cents', cents),
  odata: ofText('odata', (text) => text.replaceAll("'", "''")),
};
