import { type GraphQLEnumType, type GraphQLLeafType, isEnumType } from 'graphql';
import { quote, ValueError } from '../errors/ValueError.js';
import { elementText } from '../formats/element.js';
import { scalarText } from '../formats/values.js';
import { annotationsOf } from './annotations.js';
import { isBytes, readBytes } from './bytes.js';
import { type DateStyle, readDate, readDateTime } from './dates.js';
import { compileChoice } from './enums.js';
import { type NumberStyle, readFloat, readInt, readNumber, readWhole } from './numbers.js';

/** Settles what a value leaves ambiguous. */
export interface Style extends DateStyle, NumberStyle {
  /** Texts that mean null. Whoever reads a value asks `meansNull` first, since they count for every type. */
  nulls?: readonly string[];
}

/** Coerces a value that is present and not null, or throws a `ValueError`. */
export type LeafReader = (value: unknown, style: Style) => unknown;

/** A word in the casings that services use, so that these are found as they come. */
function casings(word: string): string[] {
  return [word, word.toUpperCase(), word.charAt(0).toUpperCase() + word.slice(1)];
}

const BOOLEANS = new Map<unknown, boolean>([
  ...[1, ...['true', '1', 'yes', 'y', 't', 'on'].flatMap(casings)].map((word) => [word, true] as const),
  ...[0, ...['false', '0', 'no', 'n', 'f', 'off'].flatMap(casings)].map((word) => [word, false] as const),
]);

function readText(value: unknown): string {
  const text = scalarText(value);
  if (text === undefined) throw new ValueError(`${quote(value)} is not text.`);
  return text;
}

function readBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  const flag = BOOLEANS.get(value) ?? BOOLEANS.get(scalarText(value)?.trim().toLowerCase());
  if (flag === undefined) throw new ValueError(`${quote(value)} is not true/false, 1/0, yes/no, y/n, t/f or on/off.`);
  return flag;
}

function readEmailAddress(value: unknown): string {
  const text = readText(value).trim();
  if (text.length <= 320 && /^[^\s@<>,;]+@[^\s@<>,;.]+(?:\.[^\s@<>,;.]+)*$/.test(text)) return text;
  throw new ValueError(`${quote(value)} is not an email address.`);
}

function readUrl(value: unknown): string {
  const text = value instanceof URL ? value.href : readText(value).trim();
  if (URL.canParse(text)) return text;
  throw new ValueError(`${quote(value)} is not an absolute URL.`);
}

/** The coercion table, by the scalar's name. */
export const SCALAR_READERS = {
  ID: readText,
  String: readText,
  Int: readInt,
  BigInt: readWhole,
  Float: readFloat,
  Decimal: (value, style) => readNumber(value, style),
  Boolean: readBoolean,
  DateTime: readDateTime,
  Date: readDate,
  EmailAddress: readEmailAddress,
  URL: readUrl,
  Bytes: readBytes,
} satisfies Record<string, LeafReader>;

export type ScalarName = keyof typeof SCALAR_READERS;

/** The row of the table that a type follows: none for `JSON`, or a scalar that a project implements itself. */
export function scalarNameOf(type: GraphQLLeafType): ScalarName | undefined {
  if (type.name === 'Bytes' && !isBytes(type)) return undefined;
  const isTabled =
    !isEnumType(type) && Object.hasOwn(SCALAR_READERS, type.name) && !type.extensions.implementedByProject;
  return isTabled ? (type.name as ScalarName) : undefined;
}

function enumReader(type: GraphQLEnumType): LeafReader {
  const choices = type.getValues().map((value) => {
    const internal = value.value === value.name ? undefined : [value.value];
    return { name: value.name, spellings: annotationsOf(value).spellings ?? internal };
  });
  const choose = compileChoice(choices);
  const readsEmpty = choices.some(({ spellings }) => spellings?.includes(''));
  return (value) => (!readsEmpty && isBlank(value) ? null : choose(value));
}

function isBlank(value: unknown): boolean {
  if (typeof value !== 'string') return false;
  if (value === '') return true;
  const first = value.charCodeAt(0);
  return (first <= 0x20 || first >= 0x7f) && value.trim() === '';
}

/** How to read a value of a scalar or enum type. An enum gives its value's name. */
export function compileLeaf(type: GraphQLLeafType): LeafReader {
  if (isEnumType(type)) {
    const read = enumReader(type);
    return (value, style) => read(elementText(value), style);
  }
  const name = scalarNameOf(type);
  if (name === undefined) return (value) => value;
  if (name === 'String') return (value) => (typeof value === 'string' ? value : readText(elementText(value)));
  // Empty base64 is a file of no bytes.
  if (name === 'Bytes') return (value) => readBytes(elementText(value));
  const read: LeafReader = SCALAR_READERS[name];
  return (value, style) => {
    const content = elementText(value);
    return isBlank(content) ? null : read(content, style);
  };
}
