import type { FieldPacket } from 'mysql2';
import { ExactNumber } from '../../../formats/values.js';
import type { Column } from '../Connection.js';
import { jsonColumn } from '../jsonColumn.js';

const TYPES = { decimal: 0, float: 4, timestamp: 7, bit: 16, json: 245, newDecimal: 246 };
const ENUM_OR_SET_FLAGS = 256 | 2048;

/** A FLOAT of 0.1 arrives as 0.10000000149011612. This gives the fewest digits that are still the same FLOAT. */
function readFloat(value: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return value;
}

function readBits(bytes: Buffer): number | string {
  const number = BigInt(`0x0${bytes.toString('hex')}`);
  return number <= Number.MAX_SAFE_INTEGER ? Number(number) : String(number);
}

const readDecimal = (text: string): ExactNumber => new ExactNumber(text);

/** `offset` is the session's, where that is not the source's zone. The server writes a TIMESTAMP in it. */
export function columnOf(field: FieldPacket & { extendedFormat?: string }, offset: string | undefined): Column {
  const { name, columnType } = field;
  // MariaDB's JSON is text, with a note on it.
  if (columnType === TYPES.json || field.extendedFormat === 'json') return jsonColumn(name);
  if (columnType === TYPES.decimal || columnType === TYPES.newDecimal) return { name, read: readDecimal };
  if (columnType === TYPES.float) return { name, read: readFloat, sortsOddly: true };
  if (columnType === TYPES.bit) return { name, read: readBits };
  if (columnType === TYPES.timestamp && offset)
    return { name, read: (text: string) => text + offset, sortsOddly: true };
  return { name, sortsOddly: (Number(field.flags) & ENUM_OR_SET_FLAGS) !== 0 };
}
