import { ValueError } from '../../errors/ValueError.js';
import type { Row } from '../values.js';
import { camelCase } from './fields.js';

export const ANY = 'google.protobuf.Any';
export const WRAPPERS = ['Double', 'Float', 'Int64', 'UInt64', 'Int32', 'UInt32', 'Bool', 'String', 'Bytes'].map(
  (name) => `google.protobuf.${name}Value`,
);
/** The years 1 to 9999. */
export const FIRST_SECOND = -62_135_596_800;
export const LAST_SECOND = 253_402_300_799;
const NANOS = 1e9;

/** Three, six or nine digits, or none. */
function fractionOf(nanos: number): string {
  if (nanos === 0) return '';
  const digits = String(nanos).padStart(9, '0');
  return `.${digits.replace(/(?:000)+$/, '')}`;
}

function timestampText(row: Row): string {
  const seconds = Number(row.seconds);
  const nanos = Number(row.nanos);
  if (seconds < FIRST_SECOND || seconds > LAST_SECOND || nanos < 0 || nanos >= NANOS)
    throw new ValueError(`${row.seconds} seconds and ${nanos} nanoseconds is not a Timestamp.`);
  return `${new Date(seconds * 1000).toISOString().slice(0, 19)}${fractionOf(nanos)}Z`;
}

function durationText(row: Row): string {
  const seconds = Number(row.seconds);
  const nanos = Number(row.nanos);
  if (Math.abs(nanos) >= NANOS || seconds * nanos < 0)
    throw new ValueError(`${row.seconds} seconds and ${nanos} nanoseconds is not a Duration.`);
  const sign = seconds === 0 && nanos < 0 ? '-' : '';
  return `${sign}${row.seconds}${fractionOf(Math.abs(nanos))}s`;
}

/** The well-known messages that stand for a plain value, each with the way from its fields to that value. */
export const PLAIN_VALUES: ReadonlyMap<string, (row: Row) => unknown> = new Map<string, (row: Row) => unknown>([
  ['google.protobuf.Timestamp', timestampText],
  ['google.protobuf.Duration', durationText],
  ['google.protobuf.FieldMask', ({ paths }) => (paths as string[]).map(camelCase).join(',')],
  ['google.protobuf.Struct', ({ fields }) => fields],
  ['google.protobuf.ListValue', ({ values }) => values],
  ['google.protobuf.Value', (row) => (row.kind === null || row.kind === 'nullValue' ? null : row[row.kind as string])],
  ...WRAPPERS.map((name) => [name, ({ value }: Row) => value] as const),
]);

/** Whether an `Any` holds a message of this type under `value`, and not as its own keys. */
export const isHeldAsValue = (typeName: string): boolean => typeName === ANY || PLAIN_VALUES.has(typeName);

export const typeInUrl = (url: string): string => url.slice(url.lastIndexOf('/') + 1);

/** An `Any` as a row, given what it holds. */
export const anyOf = ({ typeUrl }: Row, typeName: string, held: unknown): Row =>
  isHeldAsValue(typeName) ? { '@type': typeUrl, value: held } : { '@type': typeUrl, ...(held as Row) };
