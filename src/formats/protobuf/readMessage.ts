import type protobuf from 'protobufjs';
import { messageOf, ValueError } from '../../errors/ValueError.js';
import { PIECE_LENGTH, type Steps } from '../slices.js';
import { type Row, setKey } from '../values.js';
import {
  type Descriptors,
  type Field,
  GROUP_END,
  GROUP_START,
  LENGTH_DELIMITED,
  type MessageType,
} from './descriptors.js';
import { entryOf, enumNamed, messageNamed, wireTypeOf } from './fields.js';
import {
  chooseArm,
  enterMessage,
  type Input,
  type Layout,
  leaveMessage,
  narrow,
  type ReadField,
  readField,
  readFields,
  type Weigh,
} from './readFields.js';
import { SCALAR_READERS, zeroOf } from './scalarReaders.js';
import { ANY, anyOf, isHeldAsValue, PLAIN_VALUES, typeInUrl } from './wellKnown.js';

// Bytes of heap, as in heapCost.ts.
const ROW = 260;
const FIELD = 50;
const ITEM = 20;
const BYTE = 3;
const NO_BYTES = new Uint8Array();

export type MessageReader = (typeName: string, bytes: Uint8Array, weigh?: Weigh) => Steps<unknown>;

type ReadValue = (input: Input, earlier?: unknown) => unknown;

/**
 * Reads messages as rows, in the manner of protobuf's JSON mapping, with every key present. protobufjs reads the wire.
 * Its own messages are not used: they garble 64-bit map keys, keep two arms of a oneof and heed no wire type.
 */
export function createMessageReader(descriptors: Descriptors, { Reader }: typeof protobuf): MessageReader {
  const layouts = new Map<string, Layout>();

  /** Made on first use, since messages may hold each other. */
  function layoutNamed(name: string): Layout {
    const layout = layouts.get(name) ?? layOut(messageNamed(descriptors, name));
    layouts.set(name, layout);
    return layout;
  }

  function unsetValue({ type, typeName, hasPresence, defaultValue, oneof }: Field): unknown {
    if (defaultValue !== undefined && !oneof) return defaultValue;
    if (hasPresence || type === 'message') return null;
    return type === 'enum' ? enumNamed(descriptors, typeName).values[0]?.name : zeroOf(type);
  }

  function layOut({ name, fields }: MessageType): Layout {
    const blank = fields.map((field) => [field.key, unsetValue(field)]);
    const oneofs = fields.flatMap(({ oneof }) => (oneof ? [[oneof, null]] : []));
    return {
      name,
      blank: Object.fromEntries([...blank, ...oneofs]),
      lists: fields.filter((field) => field.isRepeated).map(({ key }) => key),
      maps: fields.filter((field) => field.mapKey).map(({ key }) => key),
      required: fields.filter((field) => field.isRequired),
      cost: ROW + FIELD * fields.length,
      byTag: new Map(fields.flatMap(fieldReaders)),
      byNumber: new Map(fields.map((field) => [field.number, field])),
    };
  }

  function valueReader({ type, typeName = '', isGroup, number }: Field): ReadValue {
    if (type === 'message') {
      const merges = !isHeldAsValue(typeName);
      const endTag = isGroup ? number * 8 + GROUP_END : undefined;
      let layout: Layout | undefined;
      return (input, earlier) => {
        layout ??= layoutNamed(typeName);
        // A message that comes twice is merged.
        const row = readNested(input, layout, endTag, merges ? (earlier as Row | null) : null);
        return merges ? row : plainValue(typeName, row, input);
      };
    }
    if (type !== 'enum') {
      const read = SCALAR_READERS[type];
      return ({ reader }) => read(reader);
    }
    // Of two names for one number, the first is used.
    const values = enumNamed(descriptors, typeName).values.toReversed();
    const names = new Map(values.map((value) => [value.number, value.name]));
    return ({ reader }) => {
      const value = SCALAR_READERS.int32(reader) as number;
      return names.get(value) ?? value;
    };
  }

  function addEntry(input: Input, { key, type, typeName = '' }: Field, entry: Row, row: Row): void {
    const isUnset = type === 'message' && entry.value === null;
    setKey(row[key] as Row, String(entry.key), isUnset ? readWhole(typeName, NO_BYTES, input) : entry.value);
  }

  function fieldReaders(field: Field): [tag: number, ReadField][] {
    const { key, mapKey, number } = field;
    const wireType = wireTypeOf(field);
    const tag = number * 8 + wireType;
    const delimitedTag = number * 8 + LENGTH_DELIMITED;
    if (mapKey) {
      const entries = layOut(entryOf(field, mapKey));
      return [[delimitedTag, (input, row) => addEntry(input, field, readNested(input, entries), row)]];
    }
    const read = valueReader(field);
    const readSingle: ReadField = (input, row) => {
      chooseArm(row, field);
      row[key] = read(input, row[key]);
    };
    if (!field.isRepeated) return [[tag, readSingle]];
    const readItem: ReadField = (input, row) => {
      input.weigh?.(ITEM);
      (row[key] as unknown[]).push(read(input));
    };
    if (wireType === LENGTH_DELIMITED || wireType === GROUP_START) return [[tag, readItem]];
    const readPacked: ReadField = (input, row) => {
      const outerEnd = narrow(input.reader);
      while (input.reader.pos < input.reader.len) readItem(input, row);
      input.reader.len = outerEnd;
    };
    return [
      [tag, readItem],
      [delimitedTag, readPacked],
    ];
  }

  function readNested(input: Input, layout: Layout, endTag?: number, earlier?: Row | null): Row {
    const outerEnd = endTag === undefined ? narrow(input.reader) : input.reader.len;
    const row = readFields(input, layout, endTag, earlier);
    input.reader.len = outerEnd;
    return row;
  }

  /** The message in an `Any`, if its type is known. */
  function heldIn({ typeUrl, value }: Row): { typeName: string; bytes: Uint8Array } | undefined {
    const typeName = typeInUrl(typeUrl as string);
    return descriptors.messages.has(typeName) ? { typeName, bytes: Buffer.from(value as string, 'base64') } : undefined;
  }

  function readAny(row: Row, input: Input): Row {
    const held = heldIn(row);
    if (!held) return row.typeUrl === '' ? {} : { '@type': row.typeUrl, value: row.value };
    return anyOf(row, held.typeName, readWhole(held.typeName, held.bytes, { ...input, depth: input.depth + 1 }));
  }

  function plainValue(typeName: string, row: Row, input: Input): unknown {
    if (typeName === ANY) return readAny(row, input);
    const plain = PLAIN_VALUES.get(typeName);
    return plain ? plain(row) : row;
  }

  function readWhole(typeName: string, bytes: Uint8Array, { depth, weigh }: Omit<Input, 'reader'>): unknown {
    weigh?.(bytes.length * BYTE);
    const input = { reader: Reader.create(bytes), depth, weigh };
    return plainValue(typeName, readFields(input, layoutNamed(typeName)), input);
  }

  /** The field that comes next, if it is a message, a map's entry or a packed list that is too long for one step. */
  function longField({ reader }: Input, { byNumber }: Layout): Field | undefined {
    const start = reader.pos;
    const tag = reader.uint32();
    const isLong = (tag & 7) === LENGTH_DELIMITED && reader.uint32() > PIECE_LENGTH;
    reader.pos = start;
    const field = isLong ? byNumber.get(tag >>> 3) : undefined;
    if (!field || field.isGroup) return undefined;
    if (field.mapKey || field.type === 'message') return field;
    return field.isRepeated && wireTypeOf(field) !== LENGTH_DELIMITED ? field : undefined;
  }

  function* readLongField(input: Input, layout: Layout, field: Field, row: Row): Steps<void> {
    const { reader } = input;
    const { key, mapKey, type, typeName = '', number } = field;
    reader.uint32();
    const outerEnd = narrow(reader);
    if (mapKey) addEntry(input, field, yield* readFieldsInSteps(input, layOut(entryOf(field, mapKey))), row);
    else if (type !== 'message') {
      const readItem = layout.byTag.get(number * 8 + wireTypeOf(field)) as ReadField;
      for (let count = 1; reader.pos < reader.len; count++) {
        readItem(input, row);
        if (count % 1024 === 0) yield;
      }
    } else if (field.isRepeated) (row[key] as unknown[]).push(yield* readLongMessage(input, typeName));
    else {
      chooseArm(row, field);
      row[key] = yield* readLongMessage(input, typeName, row[key]);
    }
    reader.len = outerEnd;
  }

  /** As `readFields`, for a long message. */
  function* readFieldsInSteps(input: Input, layout: Layout, earlier?: Row | null): Steps<Row> {
    const { reader } = input;
    const row = enterMessage(input, layout, earlier);
    for (let count = 1; reader.pos < reader.len; count++) {
      const field = longField(input, layout);
      if (field) yield* readLongField(input, layout, field, row);
      else readField(input, layout, reader.uint32(), row);
      if (count % 32 === 0) yield;
    }
    return leaveMessage(input, layout, row);
  }

  function* readLongMessage(input: Input, typeName: string, earlier?: unknown): Steps<unknown> {
    const merged = isHeldAsValue(typeName) ? null : (earlier as Row | null);
    const row = yield* readFieldsInSteps(input, layoutNamed(typeName), merged);
    const held = typeName === ANY ? heldIn(row) : undefined;
    if (!held) return plainValue(typeName, row, input);
    const value = yield* readLongWhole(held.typeName, held.bytes, { ...input, depth: input.depth + 1 });
    return anyOf(row, held.typeName, value);
  }

  function readLongWhole(typeName: string, bytes: Uint8Array, { depth, weigh }: Omit<Input, 'reader'>): Steps<unknown> {
    weigh?.(bytes.length * BYTE);
    return readLongMessage({ reader: Reader.create(bytes), depth, weigh }, typeName);
  }

  return function* (typeName, bytes, weigh) {
    try {
      const start = { depth: 0, weigh };
      return bytes.length <= PIECE_LENGTH
        ? readWhole(typeName, bytes, start)
        : yield* readLongWhole(typeName, bytes, start);
    } catch (error) {
      // protobufjs throws these two, and `weigh` may throw others.
      if (!(error instanceof RangeError) && (error as Error).constructor !== Error) throw error;
      throw new ValueError(`not a ${typeName} message: ${messageOf(error)}.`);
    }
  };
}
