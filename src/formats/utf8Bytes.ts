import { isLongText, piecesOf } from './longText.js';
import type { Steps } from './slices.js';

const COPIED_AT_ONCE = 1024 * 1024;

export function* concatInSteps(parts: readonly Uint8Array[]): Steps<Buffer> {
  const whole = Buffer.allocUnsafe(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    for (let start = 0; start < part.length; start += COPIED_AT_ONCE) {
      whole.set(part.subarray(start, start + COPIED_AT_ONCE), at + start);
      yield;
    }
    at += part.length;
  }
  return whole;
}

/** What `Buffer.from` gives. A socket that is handed a long text would encode all of it in one go. */
export function* utf8BytesInSteps(text: string): Steps<Buffer> {
  if (!isLongText(text)) return Buffer.from(text);
  const parts: Buffer[] = [];
  // Taking the first piece joins a text that was built from parts, which is a step's work.
  yield;
  for (const piece of piecesOf(text)) {
    parts.push(Buffer.from(piece));
    yield;
  }
  return yield* concatInSteps(parts);
}
