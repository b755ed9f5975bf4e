import { type GraphQLInputType, getNullableType, isLeafType, isListType } from 'graphql';
import { isLarge } from '../../formats/isLarge.js';
import { writeJson } from '../../formats/json.js';
import { scalarNameOf } from '../../mapping/leaves.js';
import type { Outgoing } from '../../mapping/outgoing.js';
import { AsJson } from '../../sources/sql/values.js';

type Convert = (value: unknown) => unknown;

/** Not one that a `dateFormat` has written, which is meant for a column of text. */
const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

function converterFor(wrapped: GraphQLInputType): Convert | undefined {
  const type = getNullableType(wrapped);
  if (isListType(type)) {
    const convert = converterFor(type.ofType);
    return convert && ((list) => (list as unknown[]).map((item) => (item === null ? null : convert(item))));
  }
  if (!isLeafType(type)) return undefined;
  if (type.name === 'JSON') return (value) => (isLarge(value) ? new AsJson(value) : writeJson(value));
  const name = scalarNameOf(type);
  if (name === 'Bytes') return (value) => Buffer.from(value as string, 'base64');
  if (name !== 'DateTime') return undefined;
  return (value) => (INSTANT.test(String(value)) ? new Date(value as string) : value);
}

/** Instants, bytes and JSON are strings or lists to GraphQL. Only the argument's type says what to bind them as. */
export function withTypedValues(outgoing: Outgoing): Outgoing {
  return {
    ...outgoing,
    ofType(type, field) {
      const write = outgoing.ofType(type, field);
      const convert = converterFor(type);
      if (!convert) return write;
      return (value) => (value === undefined || value === null ? value : convert(write(value)));
    },
  };
}
