import {
  type GraphQLCompositeType,
  GraphQLID,
  type GraphQLLeafType,
  type GraphQLOutputType,
  getNamedType,
  getNullableType,
  isEnumType,
  isLeafType,
  isListType,
  isNonNullType,
} from 'graphql';
import type { GatewayError } from '../../errors/GatewayError.js';
import { asError, quote, ValueError } from '../../errors/ValueError.js';
import { type Coercer, isThenable } from '../../execution/CompiledField.js';
import type { ExecutionContext } from '../../execution/ExecutionContext.js';
import { NO_STYLE, type Origin } from '../../execution/origins/Origin.js';
import { childNames, elementText, markElement } from '../../formats/element.js';
import { targetOf } from '../../formats/references.js';
import { isRow } from '../../formats/values.js';
import { compileLeaf, type LeafReader, type Style, scalarNameOf } from '../../mapping/leaves.js';
import { itemsOf } from '../../mapping/lists.js';
import { checkLoneNumber, isNumberType } from '../../mapping/numberLists.js';
import { notAnObject } from '../../mapping/shapes.js';
import { discriminatorOf, holderOf } from '../discriminator.js';
import type { SchemaCompiler } from '../schema/SchemaCompiler.js';
import type { StylesOf } from './compileStyles.js';
import type { NullTexts } from './nullTexts.js';
import { rowKeys } from './rowKeys.js';
import { compileRowShape } from './rowShape.js';

export interface OutputPlan {
  compiler: SchemaCompiler;
  stylesOf: StylesOf;
  nulls?: NullTexts;
  /** A resolver may give its children any parent that it likes. */
  trusted: boolean;
  /** The value is an item. Only a field's whole list may be given as a promise, when it takes long. */
  isInList?: boolean;
  /** The field's error for a value that does not fit it. */
  misfit(error: ValueError, row: unknown, execution: ExecutionContext, origin: Origin): GatewayError;
}

const STYLED = new Set<string | undefined>(['Int', 'BigInt', 'Float', 'Decimal', 'Date', 'DateTime']);

/** A value that a resolver may have taken from one of several sources must mean the same in each. */
function readInAll(read: LeafReader, value: unknown, styles: readonly Style[]): unknown {
  const readings = new Set<unknown>();
  let refusal: unknown;
  for (const style of styles) {
    try {
      readings.add(read(value, style));
    } catch (error) {
      refusal ??= error;
    }
  }
  if (readings.size === 0) throw refusal;
  if (readings.size === 1) return [...readings][0];
  throw new ValueError(
    `${quote(value)} could be ${[...readings].join(' or ')}, by the source that it came from. Return that source's row, or a copy such as { ...row }.`,
  );
}

function leafCoercer(type: GraphQLLeafType, { stylesOf }: OutputPlan): Coercer {
  const read = compileLeaf(type);
  const name = scalarNameOf(type);
  if (isEnumType(type)) return (value) => type.getValue(read(value, NO_STYLE) as string)?.value ?? null;
  if (!STYLED.has(name)) return (value) => read(value, NO_STYLE);
  const isDate = name === 'Date' || name === 'DateTime';
  return (value, row, execution, origin) => {
    if (typeof value === 'number' && !isDate) return read(value, NO_STYLE);
    const styles = stylesOf(value, row, execution, origin);
    return styles.length === 1 ? read(value, styles[0] as Style) : readInAll(read, value, styles);
  };
}

function objectCoercer(type: GraphQLCompositeType, { trusted, compiler }: OutputPlan): Coercer {
  const discriminate = discriminatorOf(type);
  const shape = compileRowShape(type, compiler);
  function rowInText(given: unknown, row: unknown): unknown {
    // With the path ".", the value is a row that has been taken as it is already.
    if (given === row) return undefined;
    return shape?.rowInText(given, row, trusted || isRow(given) || childNames(row) !== undefined);
  }
  const hold = holderOf(type);
  return (given, row) => {
    const holder = hold?.(given);
    if (holder) return holder;
    const hasText = typeof given === 'string' || childNames(given)?.length === 0;
    const inText = hasText ? rowInText(given, row) : undefined;
    if (inText === null) return null;
    const value = inText ?? targetOf(given) ?? given;
    // A row of an unknown kind fails here, as bad data, before the executor asks for its type.
    if (discriminate && isRow(value)) discriminate(value);
    if (isRow(value)) return value;
    if (!trusted && typeof value === 'string' && value.trim() === '') return null;
    if (!trusted && !(typeof value === 'string' && childNames(row))) throw notAnObject(value);
    shape?.checkScalar(value);
    return trusted ? value : markElement({ value }, []);
  };
}

const ignore = (): void => {};

/** Node.js ends the process for a promise that fails while it waits for its slice, unless it has a handler by then. */
function expectFailures(items: readonly unknown[], type: GraphQLOutputType): void {
  const itemType = getNullableType(type);
  const innerType = isListType(itemType) ? itemType.ofType : undefined;
  for (const item of items) {
    if (item instanceof Promise) item.catch(ignore);
    else if (innerType && Array.isArray(item)) expectFailures(item, innerType);
  }
}

function listCoercer(itemType: GraphQLOutputType, plan: OutputPlan): Coercer {
  const coerceItem = compileOutput(itemType, { ...plan, isInList: true });
  const keys = rowKeys(itemType);
  const shape = isListType(getNullableType(itemType)) ? undefined : compileRowShape(itemType, plan.compiler);
  const holdsNumbers = isNumberType(itemType);
  // An error in a list's place fails that item alone.
  function coerceOrFail(item: unknown, row: unknown, execution: ExecutionContext, origin: Origin): unknown {
    if (plan.trusted && isThenable(item))
      return item.then((settled) => coerceOrFail(settled, row, execution, origin), asError);
    try {
      return coerceItem(item, row, execution, origin);
    } catch (error) {
      return error instanceof ValueError ? plan.misfit(error, row, execution, origin) : error;
    }
  }
  return (value, row, execution, origin) => {
    if (value === '') return childNames(row) ? [] : null;
    if (holdsNumbers) checkLoneNumber(value, () => plan.stylesOf(value, row, execution, origin)[0] as Style);
    const isIterable = plan.trusted && typeof value === 'object' && Symbol.iterator in (value as object);
    const holder = childNames(value) ? value : row;
    let items = isIterable ? Array.from(value as Iterable<unknown>) : itemsOf(value, keys);
    // What is no list looks like a list of one by now.
    if (shape && items.length === 1 && !isIterable) items = shape.checkItems(items, value, row);
    if (plan.isInList) return items.map((item) => coerceOrFail(item, holder, execution, origin));
    const coerced: unknown[] = [];
    const rest = execution.pace.each(items.length, (index) =>
      coerced.push(coerceOrFail(items[index], holder, execution, origin)),
    );
    if (!rest) return coerced;
    if (plan.trusted) expectFailures(items, itemType);
    return rest.then(() => coerced);
  };
}

function nullableCoercer(type: GraphQLOutputType, plan: OutputPlan): Coercer {
  if (isListType(type)) return listCoercer(type.ofType, plan);
  return isLeafType(type) ? leafCoercer(type, plan) : objectCoercer(type as GraphQLCompositeType, plan);
}

function heedingNulls(coerce: Coercer, type: GraphQLOutputType, { nulls }: OutputPlan): Coercer {
  if (!nulls) return coerce;
  // An object still has use for the attributes of an element whose text means null.
  const isLeaf = isLeafType(getNamedType(type));
  return (value, row, execution, origin) => {
    const text = isLeaf ? elementText(value) : value;
    if (nulls.mayBe(text) && nulls.testFor(row, execution, origin)(text)) return null;
    return coerce(value, row, execution, origin);
  };
}

/** An empty id is null where it can be. Where it cannot, it is what the service sent, unless that is an empty element. */
const keepingEmptyId =
  (coerce: Coercer): Coercer =>
  (value, row, execution, origin) =>
    value === '' && !childNames(row) ? value : coerce(value, row, execution, origin);

/** Throws a `ValueError` for a value that does not fit. */
export function compileOutput(wrapped: GraphQLOutputType, plan: OutputPlan): Coercer {
  const required = isNonNullType(wrapped);
  const type = isNonNullType(wrapped) ? wrapped.ofType : wrapped;
  const read = nullableCoercer(type, plan);
  const coerce = heedingNulls(required && type === GraphQLID ? keepingEmptyId(read) : read, type, plan);
  const isRequiredList = required && isListType(type);
  return (value, row, execution, origin) => {
    if (typeof value === 'object' && value instanceof Error) throw value;
    const result = value === undefined || value === null ? null : coerce(value, row, execution, origin);
    if (result !== null || !required) return result;
    // In XML, a repeated element that occurs no times is just not there.
    if (isRequiredList && childNames(row)) return [];
    throw new ValueError('there is no value, and the type requires one.');
  };
}
