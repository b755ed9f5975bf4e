import type protobuf from 'protobufjs';
import { didYouMean } from '../../errors/didYouMean.js';
import { quote, ValueError } from '../../errors/ValueError.js';
import { elementText } from '../../formats/element.js';
import { isLarge } from '../../formats/isLarge.js';
import { looseName } from '../../formats/looseName.js';
import {
  DEEPEST_MESSAGE,
  type Descriptors,
  type EnumType,
  type Field,
  GROUP_END,
  LENGTH_DELIMITED,
  type MessageType,
} from '../../formats/protobuf/descriptors.js';
import { entryOf, enumNamed, messageNamed, wireTypeOf } from '../../formats/protobuf/fields.js';
import { ANY, isHeldAsValue, typeInUrl } from '../../formats/protobuf/wellKnown.js';
import type { Steps } from '../../formats/slices.js';
import { concatInSteps } from '../../formats/utf8Bytes.js';
import { isRow, type Row, scalarText } from '../../formats/values.js';
import { findField, noSuchField } from './findField.js';
import { SCALAR_WRITERS } from './scalarWriters.js';
import { WELL_KNOWN_FIELDS } from './wellKnownFields.js';

export type MessageWriter = (typeName: string, value: unknown) => Steps<Uint8Array>;

const ITEMS_IN_A_STEP = 64;

/** Stands for a large message that has been written already. */
class Written {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }
}

/** A value that does not fit its place in a message. */
export class UnfitError extends ValueError {
  /** The keys and indexes that lead to it. */
  readonly path: (string | number)[] = [];
}

function placed(error: unknown, step: string | number): unknown {
  if (!(error instanceof ValueError)) return error;
  const unfit = error instanceof UnfitError ? error : new UnfitError(error.message);
  unfit.path.unshift(step);
  return unfit;
}

function numberIn({ name, values }: EnumType, value: unknown): number {
  const text = scalarText(value) ?? '';
  const exact = values.find((each) => each.name === text || String(each.number) === text);
  if (exact) return exact.number;
  const [near, other] = values.filter((each) => looseName(each.name) === looseName(text));
  if (near && !other) return near.number;
  const names = values.map((each) => each.name);
  throw new ValueError(`${quote(value)} is not a value of ${name}.${didYouMean(text, names)}`);
}

function entriesOf(map: unknown): [key: unknown, value: unknown][] {
  if (isRow(map)) return Object.entries(map).filter(([, value]) => value !== undefined);
  const isEntry = (item: unknown): item is Row =>
    isRow(item) && 'key' in item && Object.keys(item).every((key) => key === 'key' || key === 'value');
  if (!Array.isArray(map) || !map.every(isEntry))
    throw new ValueError(`${quote(map)} is neither an object nor a list of { key, value }.`);
  const keys = new Set(map.map(({ key }) => scalarText(key)));
  if (keys.size < map.length) throw new ValueError('a key is given twice.');
  return map.map(({ key, value }) => [key, value]);
}

/** Null means unset, except where it is a value. */
const takesNull = ({ typeName }: Field): boolean =>
  typeName === 'google.protobuf.Value' || typeName === 'google.protobuf.NullValue';

function checkCompany(field: Field, earlier: readonly Field[]): void {
  if (earlier.includes(field)) throw new ValueError('it is given twice.');
  const rival = field.oneof && earlier.find(({ oneof }) => oneof === field.oneof);
  if (rival) throw new ValueError(`only one of "${rival.key}" and "${field.key}" may be given.`);
}

/** Writes values, in the form that rows have, as messages. Whatever does not fit is a `ValueError`. */
export function createMessageWriter(descriptors: Descriptors, { Writer }: typeof protobuf): MessageWriter {
  function anyFields(value: unknown, depth: number): Row {
    const { '@type': typeUrl, ...rest } = isRow(value) ? value : ({} as Row);
    if (typeof typeUrl !== 'string') throw new ValueError('an Any needs an object with "@type".');
    const typeName = typeInUrl(typeUrl);
    if (!descriptors.messages.has(typeName) && Object.keys(rest).join() === 'value') return { typeUrl, ...rest };
    const writer = Writer.create();
    writeFields(writer, typeName, isHeldAsValue(typeName) ? rest.value : rest, depth + 1);
    return { typeUrl, value: writer.finish() };
  }

  function writeValue(writer: protobuf.Writer, field: Field, value: unknown, depth: number): void {
    const { type, typeName = '', number } = field;
    const isNull = value === null || value === undefined;
    if (isNull && !takesNull(field)) throw new ValueError('a list or a map cannot hold null.');
    writer.uint32(number * 8 + wireTypeOf(field));
    if (type === 'enum') writer.int32(isNull ? 0 : numberIn(enumNamed(descriptors, typeName), elementText(value)));
    else if (type !== 'message') SCALAR_WRITERS[type](writer, elementText(value));
    else if (value instanceof Written) writer.bytes(value.bytes);
    else if (field.isGroup) {
      writeFields(writer, typeName, value, depth + 1);
      writer.uint32(number * 8 + GROUP_END);
    } else {
      writeFields(writer.fork(), typeName, value, depth + 1);
      writer.ldelim();
    }
  }

  function writeMap(writer: protobuf.Writer, field: Field, entry: MessageType, map: unknown, depth: number): void {
    const [keyField, valueField] = entry.fields as [Field, Field];
    for (const [key, value] of entriesOf(map)) {
      try {
        writer.uint32(field.number * 8 + LENGTH_DELIMITED).fork();
        writeValue(writer, keyField, key, depth);
        writeValue(writer, valueField, value, depth);
        writer.ldelim();
      } catch (error) {
        throw placed(error, String(key));
      }
    }
  }

  /** Every parser must take a list of numbers that is not packed. */
  function writeList(writer: protobuf.Writer, field: Field, list: unknown, depth: number, first = 0): void {
    for (const [index, item] of (Array.isArray(list) ? list : [list]).entries()) {
      try {
        writeValue(writer, field, item, depth);
      } catch (error) {
        throw placed(error, first + index);
      }
    }
  }

  function fieldsIn(typeName: string, value: unknown, depth: number): Row {
    if (typeName === ANY) return anyFields(value, depth);
    const row = WELL_KNOWN_FIELDS.get(typeName)?.(value) ?? value;
    if (!isRow(row)) throw new ValueError(`${quote(value)} is not an object, as ${typeName} is.`);
    return row;
  }

  function writeFields(writer: protobuf.Writer, typeName: string, given: unknown, depth: number): void {
    if (depth > DEEPEST_MESSAGE) throw new ValueError(`messages are nested more than ${DEEPEST_MESSAGE} deep.`);
    const message = messageNamed(descriptors, typeName);
    const row = fieldsIn(typeName, given, depth);
    const written: Field[] = [];
    for (const [key, value] of Object.entries(row)) {
      if (value === undefined) continue;
      try {
        const field = findField(message, key);
        if (!field && !namesItsArm(message, row, key)) throw new ValueError(noSuchField(message, key));
        if (!field || (value === null && isUnsetByNull(field, row))) continue;
        checkCompany(field, written);
        written.push(field);
        if (field.mapKey) writeMap(writer, field, entryOf(field, field.mapKey), value, depth);
        else if (field.isRepeated) writeList(writer, field, value, depth);
        else writeValue(writer, field, value, depth);
      } catch (error) {
        // The fields of a well-known message are not the caller's words.
        throw row === given ? placed(error, key) : error;
      }
    }
    const lacking = message.fields.find((field) => field.isRequired && !written.includes(field));
    if (lacking) throw new ValueError(`${typeName} requires "${lacking.key}".`);
  }

  function writeWhole(typeName: string, value: unknown, depth: number): Uint8Array {
    const writer = Writer.create();
    writeFields(writer, typeName, value, depth);
    return writer.finish();
  }

  function* writeLongList(field: Field, list: readonly unknown[], depth: number, runs: Uint8Array[]): Steps<void> {
    for (let start = 0; start < list.length; start += ITEMS_IN_A_STEP) {
      const writer = Writer.create();
      writeList(writer, field, list.slice(start, start + ITEMS_IN_A_STEP), depth, start);
      runs.push(writer.finish());
      yield;
    }
  }

  /** A message's fields may come in any order, so its long lists are written apart, and put at its end. */
  function* writeInSteps(typeName: string, value: unknown, depth: number): Steps<Uint8Array> {
    if (!isLarge(value) || !isRow(value) || isHeldAsValue(typeName) || depth > DEEPEST_MESSAGE)
      return writeWhole(typeName, value, depth);
    const rest = { ...value };
    const runs: Uint8Array[] = [];
    for (const [key, part] of Object.entries(value)) {
      try {
        const field = isLarge(part) ? findField(messageNamed(descriptors, typeName), key) : undefined;
        if (!field || field.mapKey || field.isGroup) continue;
        if (field.isRepeated && Array.isArray(part)) {
          yield* writeLongList(field, part, depth, runs);
          rest[key] = [];
        } else if (!field.isRepeated && field.type === 'message')
          rest[key] = new Written(yield* writeInSteps(field.typeName ?? '', part, depth + 1));
      } catch (error) {
        throw placed(error, key);
      }
    }
    return yield* concatInSteps([writeWhole(typeName, rest, depth), ...runs]);
  }

  return (typeName, value) => writeInSteps(typeName, value, 1);
}

/** A row has null in the arms that are not set, and says which one is. */
function isUnsetByNull(field: Field, row: Row): boolean {
  if (!takesNull(field) || field.isRepeated || field.mapKey) return true;
  return field.oneof !== undefined && field.oneof in row && row[field.oneof] !== field.key;
}

/** A row that was read names the arm of each oneof, and may be sent on as it is. */
function namesItsArm({ fields }: MessageType, row: Row, key: string): boolean {
  const arms = fields.filter(({ oneof }) => oneof === key);
  return arms.length > 0 && (row[key] === null || arms.some((arm) => arm.key === row[key] && arm.key in row));
}
