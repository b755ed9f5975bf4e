import type protobuf from 'protobufjs';
import { ValueError } from '../../errors/ValueError.js';
import type { Row } from '../values.js';
import { DEEPEST_MESSAGE, type Field } from './descriptors.js';

/** Hears of the heap that is about to be taken, and throws to stop the reading. Two bytes can make a wide row. */
export type Weigh = (bytes: number) => void;

export interface Input {
  reader: protobuf.Reader;
  depth: number;
  weigh: Weigh | undefined;
}

export type ReadField = (input: Input, row: Row) => void;

export interface Layout {
  name: string;
  /** Every key, with what it holds when unset. */
  blank: Row;
  lists: string[];
  maps: string[];
  required: Field[];
  cost: number;
  byTag: Map<number, ReadField>;
  byNumber: Map<number, Field>;
}

/** Reads a length, and ends the reader there. Gives the end that it had. */
export function narrow(reader: protobuf.Reader): number {
  const length = reader.uint32();
  const outerEnd = reader.len;
  if (reader.pos + length > outerEnd) throw new RangeError('a field runs past the end');
  reader.len = reader.pos + length;
  return outerEnd;
}

function blankRow({ blank, lists, maps }: Layout): Row {
  const row = { ...blank };
  for (const key of lists) row[key] = [];
  for (const key of maps) row[key] = {};
  return row;
}

function skipField({ reader }: Input, { name, byNumber }: Layout, tag: number): void {
  const known = byNumber.get(tag >>> 3);
  // To skip it would give the default in place of what was sent.
  if (known)
    throw new ValueError(`${name}.${known.name} was sent as another type than ${known.typeName ?? known.type}.`);
  if (tag < 8) throw new RangeError('a field has the number 0');
  reader.skipType(tag & 7);
}

/** Unsets the other arm of a oneof, and names this one. */
export function chooseArm(row: Row, { oneof, key }: Field): void {
  if (!oneof) return;
  if (row[oneof] !== null && row[oneof] !== key) row[row[oneof] as string] = null;
  row[oneof] = key;
}

export function enterMessage(input: Input, layout: Layout, earlier?: Row | null): Row {
  input.depth++;
  if (input.depth > DEEPEST_MESSAGE) throw new ValueError(`messages are nested more than ${DEEPEST_MESSAGE} deep.`);
  input.weigh?.(layout.cost);
  return earlier ?? blankRow(layout);
}

export function readField(input: Input, layout: Layout, tag: number, row: Row): void {
  const read = layout.byTag.get(tag);
  if (read) read(input, row);
  else skipField(input, layout, tag);
}

export function leaveMessage(input: Input, layout: Layout, row: Row): Row {
  for (const { key, name } of layout.required)
    if (row[key] === null) throw new ValueError(`${layout.name}.${name} is required, and was not sent.`);
  input.depth--;
  return row;
}

/** Reads one message, up to the reader's end or to the tag that ends a group. */
export function readFields(input: Input, layout: Layout, endTag?: number, earlier?: Row | null): Row {
  const { reader } = input;
  const row = enterMessage(input, layout, earlier);
  while (endTag !== undefined || reader.pos < reader.len) {
    const tag = reader.uint32();
    if (tag === endTag) break;
    readField(input, layout, tag, row);
  }
  return leaveMessage(input, layout, row);
}
