import {
  coerceInputValue,
  type GraphQLInputType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  getVariableValues,
  isInputObjectType,
  isListType,
  typeFromAST,
  type VariableDefinitionNode,
} from 'graphql';
import { isLarge } from '../../formats/isLarge.js';
import { mapInSteps, type Steps } from '../../formats/slices.js';
import { isRow, type Row } from '../../formats/values.js';
import { relax, type Variables } from './coerceVariables.js';

type Part = readonly [name: string, type: GraphQLInputType];

const largeAmong = (parts: readonly Part[], row: Row): Part[] => parts.filter(([name]) => isLarge(row[name]));

function largeFields(value: unknown, wrapped: GraphQLInputType): Part[] {
  const type = getNullableType(wrapped);
  if (!isInputObjectType(type) || !isRow(value)) return [];
  return largeAmong(
    Object.values(type.getFields()).map((field) => [field.name, field.type]),
    value,
  );
}

/** A row with its large lists emptied, so that graphql-js can quickly coerce all else. */
function hollow(row: Row, large: readonly Part[]): Row {
  const copy = { ...row };
  for (const [name, type] of large) {
    const value = row[name];
    const inner = largeFields(value, type);
    if (Array.isArray(value) && isListType(getNullableType(type))) copy[name] = [];
    else if (inner.length > 0) copy[name] = hollow(value as Row, inner);
  }
  return copy;
}

function* coerceParts(row: Row, large: readonly Part[], coerced: Row): Steps<Row> {
  for (const [name, type] of large) coerced[name] = yield* coerce(row[name], type);
  return coerced;
}

/** Throws for a value that does not fit. */
function* coerce(value: unknown, wrapped: GraphQLInputType): Steps<unknown> {
  const type = getNullableType(wrapped);
  if (isListType(type) && Array.isArray(value)) {
    const items: unknown[] = [];
    for (const item of value) {
      items.push(isLarge(item) ? yield* coerce(item, type.ofType) : coerceInputValue(item, type.ofType));
      if (items.length % 16 === 0) yield;
    }
    return items;
  }
  const large = largeFields(value, type);
  if (large.length === 0) return coerceInputValue(value, wrapped);
  return yield* coerceParts(value as Row, large, coerceInputValue(hollow(value as Row, large), wrapped) as Row);
}

function* relaxInSteps(value: unknown, type: GraphQLInputType | undefined): Steps<unknown> {
  if (!isLarge(value)) return relax(value, type);
  if (Array.isArray(value)) return yield* mapInSteps(value, (item) => relaxInSteps(item, type), 16);
  const named = getNamedType(type);
  if (!isInputObjectType(named)) return value;
  const entries: [string, unknown][] = [];
  for (const [key, item] of Object.entries(value as Row))
    entries.push([key, yield* relaxInSteps(item, named.getFields()[key]?.type)]);
  return Object.fromEntries(entries);
}

/** As `coerceVariables`, for large ones. Undefined if they do not fit, since that is for graphql-js to word. */
export function* coerceInSteps(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
  given: Row,
): Steps<Variables | undefined> {
  const parts = definitions.map(
    ({ variable, type }): Part => [variable.name.value, typeFromAST(schema, type) as GraphQLInputType],
  );

  function* attempt(variables: Row): Steps<Variables | undefined> {
    const large = largeAmong(parts, variables);
    const { coerced } = getVariableValues(schema, definitions, hollow(variables, large), { maxErrors: 1 });
    try {
      return coerced && { given: variables, coerced: yield* coerceParts(variables, large, coerced) };
    } catch {
      return undefined;
    }
  }

  const strict = yield* attempt(given);
  if (strict) return strict;
  const relaxed = { ...given };
  for (const [name, type] of parts)
    if (Object.hasOwn(given, name)) relaxed[name] = yield* relaxInSteps(given[name], type);
  return yield* attempt(relaxed);
}
