import {
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLLeafType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
} from 'graphql';
import { isLarge } from '../formats/isLarge.js';
import type { Steps } from '../formats/slices.js';
import { ExactNumber, isRow, type Row, setKey } from '../formats/values.js';
import { annotationsOf } from './annotations.js';
import { writeDate } from './dates.js';
import { type Style, scalarNameOf } from './leaves.js';
import { type Naming, rename } from './names.js';
import type { Step } from './path.js';
import { compileXsdRow } from './xsdRow.js';

/** How one service wants its values. */
export interface Dialect extends Style {
  naming?: Naming;
}

type Writer = (value: unknown) => unknown;

export interface Outgoing {
  /** With a field, its `@to` gives the date format and zone. */
  ofType(type: GraphQLInputType, field?: GraphQLInputField): Writer;
  ofArguments(args: readonly GraphQLArgument[]): Writer;
  /** Writes the large lists among a field's arguments in steps, so that the writers above find them done. */
  writeListsAhead(args: readonly GraphQLArgument[], values: Row): Steps<void>;
}

/** A list that has been written, and how. A client may give one variable to places that differ in that. */
interface WrittenList {
  manner: string;
  items: unknown[];
}

function mannerOf(type: GraphQLInputType, { dateFormat, zone }: Style, ownZone: boolean): string {
  return JSON.stringify([String(type), dateFormat, zone, ownZone]);
}

const unchanged: Writer = (value) => value;

export function placeAt(target: Row, steps: readonly Step[], value: unknown): void {
  let here = target;
  for (const [index, step] of steps.entries()) {
    const key = String(step);
    const next = steps[index + 1];
    if (next === undefined) {
      const earlier = Object.hasOwn(here, key) ? here[key] : undefined;
      setKey(here, key, isRow(earlier) && isRow(value) ? { ...earlier, ...value } : value);
      return;
    }
    if (!Object.hasOwn(here, key) || typeof here[key] !== 'object' || here[key] === null) {
      setKey(here, key, typeof next === 'number' ? [] : {});
    }
    here = here[key] as Row;
  }
}

function leafWriter(type: GraphQLLeafType, style: Style, ownZone: boolean): Writer {
  if (isEnumType(type)) {
    const spelled = new Map(
      type.getValues().map((value) => [value.value, annotationsOf(value).spellings?.[0] ?? value.value]),
    );
    return (value) => (spelled.has(value) ? spelled.get(value) : value);
  }
  switch (scalarNameOf(type)) {
    case 'BigInt':
    case 'Decimal':
      return (value) => new ExactNumber(String(value));
    case 'Date':
    case 'DateTime':
      return (value) => writeDate(value instanceof Date ? value.toISOString() : String(value), style, ownZone);
    default:
      return unchanged;
  }
}

/** Compiles, for one service, how a coerced argument of any type is written for it. */
export function createOutgoing(dialect: Dialect, { keepsOtherKeys = false } = {}): Outgoing {
  const objects = new Map<GraphQLInputObjectType, Writer>();
  const writtenLists = new WeakMap<unknown[], WrittenList>();

  function rowWriter(parts: readonly GraphQLInputField[], type?: GraphQLInputObjectType): Writer {
    const fields = parts.map((field) => {
      const { steps = [rename(field.name, dialect.naming)], transform, takesWritten } = annotationsOf(field).to ?? {};
      return { name: field.name, steps, transform, takesWritten, write: styledWriter(field.type, field) };
    });
    const stepsOf = new Map(fields.map(({ name, steps }) => [name, steps]));
    const xsdRow = type && annotationsOf(type).xsdType ? compileXsdRow(type, stepsOf, placeAt) : undefined;
    return (input) => {
      let row: Row = {};
      const values = xsdRow && new Map<string, unknown>();
      for (const { name, steps, transform, takesWritten, write } of fields) {
        const given = Object.hasOwn(input as Row, name) ? (input as Row)[name] : undefined;
        const isTransformed = transform && given !== undefined && given !== null;
        const written = isTransformed && !takesWritten ? given : write(given);
        const value = isTransformed ? transform(written, input) : written;
        if (values) values.set(name, value);
        else if (value !== undefined) placeAt(row, steps, value);
      }
      if (xsdRow && values) row = xsdRow(values);
      // A resolver may add keys of its own, which are sent as written.
      if (keepsOtherKeys)
        for (const [key, value] of Object.entries(input as Row))
          if (!stepsOf.has(key) && value !== undefined) placeAt(row, [key], value);
      return row;
    };
  }

  /** Compiled on first use, since input types may refer to each other in a circle. */
  function objectWriter(type: GraphQLInputObjectType): Writer {
    return (input) => {
      if (!objects.has(type)) objects.set(type, rowWriter(Object.values(type.getFields()), type));
      return objects.get(type)?.(input);
    };
  }

  function writer(wrapped: GraphQLInputType, style: Style, ownZone: boolean): Writer {
    const type = getNullableType(wrapped);
    let write: Writer;
    if (isListType(type)) {
      const writeItem = writer(type.ofType, style, ownZone);
      const manner = mannerOf(type, style, ownZone);
      write = (list) => (Array.isArray(list) ? (takeWritten(list, manner) ?? list.map(writeItem)) : writeItem(list));
    } else {
      write = isInputObjectType(type) ? objectWriter(type) : leafWriter(type as GraphQLLeafType, style, ownZone);
    }
    return (value) => (value === undefined || value === null ? value : write(value));
  }

  function styleOf(field?: GraphQLInputField): [style: Style, ownZone: boolean] {
    const { format, zone } = (field && annotationsOf(field).to) ?? {};
    return [{ dateFormat: format ?? dialect.dateFormat, zone: zone ?? dialect.zone }, zone !== undefined];
  }

  function styledWriter(type: GraphQLInputType, field?: GraphQLInputField): Writer {
    return writer(type, ...styleOf(field));
  }

  function takeWritten(list: unknown[], manner: string): unknown[] | undefined {
    const written = writtenLists.get(list);
    if (written?.manner !== manner) return undefined;
    writtenLists.delete(list);
    return written.items;
  }

  function* writeValueAhead(wrapped: GraphQLInputType, field: GraphQLInputField, value: unknown): Steps<void> {
    const type = getNullableType(wrapped);
    if (isInputObjectType(type)) return yield* writeListsAhead(Object.values(type.getFields()), value as Row);
    if (!isListType(type) || !Array.isArray(value)) return;
    const writeItem = styledWriter(type.ofType, field);
    const items: unknown[] = [];
    for (const item of value) {
      if (isLarge(item)) yield* writeValueAhead(type.ofType, field, item);
      items.push(writeItem(item));
      if (items.length % 16 === 0) yield;
    }
    writtenLists.set(value, { manner: mannerOf(type, ...styleOf(field)), items });
  }

  function* writeListsAhead(fields: readonly GraphQLInputField[], values: Row): Steps<void> {
    for (const field of fields) {
      const { transform, takesWritten } = annotationsOf(field).to ?? {};
      const value = values[field.name];
      if (isLarge(value) && (!transform || takesWritten)) yield* writeValueAhead(field.type, field, value);
    }
  }

  return { ofType: styledWriter, ofArguments: rowWriter, writeListsAhead };
}
