const MOST_PARTS = 500;
const MOST_PARTS_IN_A_KEY = 20_000;
/** A text counts as one more part for each so many characters. */
const PART_LENGTH = 512;

function roomAfter(value: object, room: number): number {
  let left = room;
  if (Array.isArray(value)) {
    left -= value.length;
    for (let index = 0; index < value.length && left >= 0; index++) {
      const item: unknown = value[index];
      if (typeof item === 'object' && item !== null) left = roomAfter(item, left);
      else if (typeof item === 'string') left -= Math.floor(item.length / PART_LENGTH);
    }
    return left;
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== null && prototype !== Object.prototype) return left;
  for (const key in value) {
    if (--left < 0) break;
    const item = (value as Record<string, unknown>)[key];
    if (typeof item === 'object' && item !== null) left = roomAfter(item, left);
    else if (typeof item === 'string') left -= Math.floor(item.length / PART_LENGTH);
  }
  return left;
}

/** Whether a list or a plain object has so many parts, at any depth, that it is worth taking in steps. */
export function isLarge(value: unknown): boolean {
  return typeof value === 'object' && value !== null && roomAfter(value, MOST_PARTS) < 0;
}

/** Whether a call's values would hold up other requests while they are written as the key that the call is shared by. */
export function isTooLargeForKey(value: unknown): boolean {
  return typeof value === 'object' && value !== null && roomAfter(value, MOST_PARTS_IN_A_KEY) < 0;
}
