import type protobuf from 'protobufjs';
import { quote, ValueError } from '../../errors/ValueError.js';
import type { ScalarType } from '../../formats/protobuf/descriptors.js';
import { scalarText } from '../../formats/values.js';
import { readBytes } from '../../mapping/bytes.js';
import { SCALAR_READERS } from '../../mapping/leaves.js';

type WriteScalar = (writer: protobuf.Writer, value: unknown) => unknown;

const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const NOT_FINITE = ['NaN', 'Infinity', '-Infinity'];

function whole(value: unknown, bits: 32 | 64, isSigned: boolean): bigint {
  const text = scalarText(value);
  if (text === undefined || !/^[-+]?\d{1,40}$/.test(text))
    throw new ValueError(`${quote(value)} is not a whole number.`);
  if (typeof value === 'number' && !Number.isSafeInteger(value))
    throw new ValueError(`${quote(value)} is past 2^53, and may have lost digits. Send it as a string.`);
  const number = BigInt(text);
  if (number === (isSigned ? BigInt.asIntN(bits, number) : BigInt.asUintN(bits, number))) return number;
  const end = 2n ** BigInt(isSigned ? bits - 1 : bits);
  throw new ValueError(`${text} is not between ${isSigned ? -end : 0} and ${end - 1n}.`);
}

function small(value: unknown, isSigned: boolean): number {
  const fits = typeof value === 'number' && value === (isSigned ? value | 0 : value >>> 0);
  return fits ? value : Number(whole(value, 32, isSigned));
}

function large(value: unknown, unsigned: boolean): protobuf.Long {
  const number = whole(value, 64, !unsigned);
  return { low: Number(BigInt.asIntN(32, number)), high: Number(BigInt.asIntN(32, number >> 32n)), unsigned };
}

function real(value: unknown, type: 'float' | 'double'): number {
  if (NOT_FINITE.includes(value as string)) return Number(value);
  const text = typeof value === 'number' ? String(value) : scalarText(value);
  if (text === undefined || !DECIMAL.test(text)) throw new ValueError(`${quote(value)} is not a number.`);
  const number = Number(text);
  if (Number.isFinite(type === 'float' ? Math.fround(number) : number)) return number;
  throw new ValueError(`${quote(value)} is too large for a ${type}.`);
}

function wellFormed(value: unknown): string {
  const text = SCALAR_READERS.String(value);
  if (/\p{Surrogate}/u.test(text)) throw new ValueError(`${quote(value)} holds half of a character.`);
  return text;
}

/** Each checks its value first. protobufjs alone would send "12abc" as 12, and wrap what overflows. */
export const SCALAR_WRITERS: Record<ScalarType, WriteScalar> = {
  double: (writer, value) => writer.double(real(value, 'double')),
  float: (writer, value) => writer.float(real(value, 'float')),
  int32: (writer, value) => writer.int32(small(value, true)),
  uint32: (writer, value) => writer.uint32(small(value, false)),
  sint32: (writer, value) => writer.sint32(small(value, true)),
  fixed32: (writer, value) => writer.fixed32(small(value, false)),
  sfixed32: (writer, value) => writer.sfixed32(small(value, true)),
  int64: (writer, value) => writer.int64(large(value, false)),
  uint64: (writer, value) => writer.uint64(large(value, true)),
  sint64: (writer, value) => writer.sint64(large(value, false)),
  fixed64: (writer, value) => writer.fixed64(large(value, true)),
  sfixed64: (writer, value) => writer.sfixed64(large(value, false)),
  bool: (writer, value) => writer.bool(SCALAR_READERS.Boolean(value)),
  string: (writer, value) => writer.string(wellFormed(value)),
  bytes: (writer, value) => writer.bytes(Buffer.from(readBytes(value), 'base64')),
};
