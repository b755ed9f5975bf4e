import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLLeafType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  isSpecifiedScalarType,
} from 'graphql';
import { quote, ValueError } from '../../errors/ValueError.js';
import { elementText } from '../../formats/element.js';
import { isLarge } from '../../formats/isLarge.js';
import type { Steps } from '../../formats/slices.js';
import { isUpload } from '../../formats/upload.js';
import { ExactNumber, isRow, type Row } from '../../formats/values.js';
import { compileLeaf, type LeafReader, type Style } from '../../mapping/leaves.js';
import { itemsOf } from '../../mapping/lists.js';
import { looseName } from '../../mapping/names.js';

/** The part of a remote schema that a name means: the exact one, else the only one that is loosely equal. */
export function namedLike<Part extends { name: string }>(name: string, parts: readonly Part[]): Part | undefined {
  const exact = parts.find((part) => part.name === name);
  if (exact) return exact;
  const [first, second] = parts.filter((part) => looseName(part.name) === looseName(name));
  return second ? undefined : first;
}

function compileRemoteLeaf(type: GraphQLLeafType): LeafReader {
  if (!isEnumType(type) && !isSpecifiedScalarType(type)) {
    // Many servers would round a long number as they parse it, and the scalars that hold one take its text.
    return (value) => {
      if (isUpload(value)) throw new ValueError('a file cannot be passed to a GraphQL source.');
      return value instanceof ExactNumber && !/json/i.test(type.name) ? value.text : elementText(value);
    };
  }
  const read = compileLeaf(type);
  return type.name === 'ID' ? (value, style) => (typeof value === 'string' ? value : read(value, style)) : read;
}

/** Stands for a long list whose items have been converted already. */
class Converted {
  readonly items: unknown[] = [];
}

const leafReaders = new WeakMap<GraphQLLeafType, LeafReader>();

function leafValue(value: unknown, type: GraphQLLeafType, style: Style, place: string): unknown {
  let read = leafReaders.get(type);
  if (!read) {
    read = compileRemoteLeaf(type);
    leafReaders.set(type, read);
  }
  try {
    return read(value, style);
  } catch (error) {
    throw error instanceof ValueError ? new ValueError(`${place}: ${error.message}`) : error;
  }
}

/** Throws a `ValueError` for a key that has no place, and for a required one that is absent. */
export function remoteValues(
  given: Row,
  parts: readonly (GraphQLArgument | GraphQLInputField)[],
  style: Style,
  prefix = '',
): Row {
  const values: Row = {};
  for (const key of Object.keys(given)) {
    if (given[key] === undefined) continue;
    const part = namedLike(key, parts);
    if (!part) throw new ValueError(`${prefix}${key}: the service does not take it.`);
    values[part.name] = remoteValue(given[key], part.type, style, prefix + key);
  }
  for (const part of parts)
    if (!Object.hasOwn(values, part.name) && isRequiredArgument(part))
      throw new ValueError(`${prefix}${part.name} is required.`);
  return values;
}

function presentValue(value: unknown, wrapped: GraphQLInputType, style: Style, place: string): unknown {
  if (value instanceof Converted) return value.items;
  const type = getNullableType(wrapped);
  if (isListType(type)) return itemsOf(value).map((item) => remoteValue(item, type.ofType, style, place));
  if (!isInputObjectType(type)) return leafValue(value, type as GraphQLLeafType, style, place);
  if (!isRow(value)) throw new ValueError(`${place}: ${quote(value)} is not an object.`);
  return remoteValues(value, Object.values(type.getFields()), style, `${place}.`);
}

/** A value as a variable of the service's type. One that does not fit is refused here, or it would fail a whole request. */
export function remoteValue(value: unknown, type: GraphQLInputType, style: Style, place: string): unknown {
  const result = value === undefined || value === null ? value : presentValue(value, type, style, place);
  if (result === null && isNonNullType(type)) throw new ValueError(`${place} must have a value.`);
  return result;
}

/** A value with its long lists converted, so that `remoteValue` has little left to do. */
export function* convertAhead(value: unknown, wrapped: GraphQLInputType, style: Style, place: string): Steps<unknown> {
  if (!isLarge(value)) return value;
  const type = getNullableType(wrapped);
  if (isListType(type) && Array.isArray(value)) {
    const converted = new Converted();
    for (const item of value) {
      const ahead = yield* convertAhead(item, type.ofType, style, place);
      if (converted.items.push(remoteValue(ahead, type.ofType, style, place)) % 16 === 0) yield;
    }
    return converted;
  }
  if (!isInputObjectType(type) || !isRow(value)) return value;
  const row = { ...value };
  for (const key of Object.keys(row)) {
    const field = namedLike(key, Object.values(type.getFields()));
    if (field) row[key] = yield* convertAhead(row[key], field.type, style, `${place}.${key}`);
  }
  return row;
}
