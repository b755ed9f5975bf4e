import { GatewayError } from '../../errors/GatewayError.js';
import { elementText } from '../../formats/element.js';
import { isLarge } from '../../formats/isLarge.js';
import { writeJson } from '../../formats/json.js';
import { mapInSteps, type Steps } from '../../formats/slices.js';
import { ExactNumber } from '../../formats/values.js';
import { writeJsonInSteps } from '../../formats/writeJsonInSteps.js';

/** What can be bound. A Date is an instant, and a list is one value: an array, or JSON where there are no arrays. */
export type SqlValue = string | number | boolean | null | ExactNumber | Date | Uint8Array | SqlValue[];

const HALF_A_CHARACTER = /\p{Surrogate}/u;

/** A value that is bound as its JSON, even if it is a list or a text. */
export class AsJson {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

export function toSqlValue(given: unknown): SqlValue {
  if (given instanceof AsJson) return writeJson(given.value);
  const value = elementText(given);
  if (value === undefined || value === null) return null;
  if (typeof value === 'string') {
    // Encoding would put another character in its place.
    if (HALF_A_CHARACTER.test(value)) throw new GatewayError('BAD_USER_INPUT', 'A text holds half of a character.');
    return value;
  }
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value === 'bigint') return new ExactNumber(String(value));
  if (value instanceof ExactNumber || value instanceof Date || value instanceof Uint8Array) return value;
  return Array.isArray(value) ? value.map(toSqlValue) : writeJson(value);
}

/** `toSqlValue` for a value that may be large. */
export function* toSqlValueInSteps(given: unknown): Steps<SqlValue> {
  if (given instanceof AsJson) return yield* writeJsonInSteps(given.value);
  if (!isLarge(given) || elementText(given) !== given) return toSqlValue(given);
  return yield* Array.isArray(given) ? mapInSteps(given, toSqlValueInSteps) : writeJsonInSteps(given);
}
