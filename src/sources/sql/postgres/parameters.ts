import { DateTime } from 'luxon';
import type { Steps } from '../../../formats/slices.js';
import type { SqlValue } from '../values.js';

const ITEMS_IN_A_STEP = 256;

function writeItem(item: SqlValue, zone: string | undefined): string {
  if (item === null) return 'NULL';
  const written = writeParameter(item, zone) as string | Buffer;
  if (Array.isArray(item)) return written as string;
  const text = typeof written === 'string' ? written : `\\x${written.toString('hex')}`;
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** A value as the protocol carries it. The server reads the text as whatever type the statement needs there. */
function writeParameter(value: SqlValue, zone: string | undefined): string | Buffer | null {
  if (value === null || typeof value === 'string') return value;
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (Array.isArray(value)) return `{${value.map((item) => writeItem(item, zone)).join(',')}}`;
  // A `timestamp` drops the offset and a `timestamptz` heeds it, so both get the source's time on the wall.
  if (value instanceof Date) return DateTime.fromJSDate(value, { zone: zone ?? 'utc' }).toISO() ?? String(value);
  return String(value);
}

/** A statement's values, of which a list may be long. */
export function* writeParameters(values: readonly SqlValue[], zone: string | undefined): Steps<unknown[]> {
  const written: unknown[] = [];
  for (const value of values) {
    const isLong = Array.isArray(value) && value.length > ITEMS_IN_A_STEP;
    written.push(isLong ? yield* writeLongArray(value, zone) : writeParameter(value, zone));
  }
  return written;
}

function* writeLongArray(items: readonly SqlValue[], zone: string | undefined): Steps<string> {
  const runs: string[] = [];
  for (let start = 0; start < items.length; start += ITEMS_IN_A_STEP) {
    const run = items.slice(start, start + ITEMS_IN_A_STEP);
    runs.push(run.map((item) => writeItem(item, zone)).join(','));
    yield;
  }
  const text = `{${runs.join(',')}}`;
  yield;
  return text;
}
