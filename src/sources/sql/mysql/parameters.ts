import { DateTime } from 'luxon';
import type mysql from 'mysql2';
import type { Steps } from '../../../formats/slices.js';
import { ExactNumber, plainDigits } from '../../../formats/values.js';
import { writeJsonInSteps } from '../../../formats/writeJsonInSteps.js';
import { DatabaseError } from '../DatabaseError.js';
import type { SqlValue } from '../values.js';

export interface Clock {
  zone: string;
  /** Set if the server does not know the zone by name, so that the session has only its present offset. */
  offset?: string;
}

function writeInstant(instant: Date, { zone, offset }: Clock): string {
  const moment = DateTime.fromJSDate(instant, { zone });
  if (offset === undefined || moment.toFormat('ZZ') === offset) return moment.toSQL({ includeOffset: false }) ?? '';
  // A DATETIME would need the time on the wall, and a TIMESTAMP the time at the session's offset.
  const advice = 'Load its time zone tables, with mariadb-tzinfo-to-sql or mysql_tzinfo_to_sql.';
  throw new DatabaseError('UPSTREAM_ERROR', `the server does not know the zone "${zone}". ${advice}`);
}

/** Left to itself, mysql2 sends every number as a double, and a Date in the host's zone. */
function writeParameter(value: SqlValue, typed: typeof mysql.TypedParameter, clock: Clock): unknown {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? typed.LONGLONG(value) : value;
  if (value instanceof ExactNumber) return typed.NEWDECIMAL(plainDigits(value.text));
  return value instanceof Date ? writeInstant(value, clock) : value;
}

/** A statement's values. A list, which may be long, goes as JSON. */
export function* writeParameters(
  values: readonly SqlValue[],
  typed: typeof mysql.TypedParameter,
  clock: Clock,
): Steps<unknown[]> {
  const written: unknown[] = [];
  for (const value of values)
    written.push(Array.isArray(value) ? yield* writeJsonInSteps(value) : writeParameter(value, typed, clock));
  return written;
}
