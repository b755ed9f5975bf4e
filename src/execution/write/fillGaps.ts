import type { Steps } from '../../formats/slices.js';
import { concatInSteps, utf8BytesInSteps } from '../../formats/utf8Bytes.js';
import { writeJsonInSteps } from '../../formats/writeJsonInSteps.js';

/** A leaf that is too large to write on the way, and the offset at which it belongs. */
export interface Gap {
  at: number;
  value: unknown;
}

/** A result's text with its large leaves put in. */
export function* fillGaps(bytes: Buffer, gaps: readonly Gap[]): Steps<Buffer> {
  const parts: Buffer[] = [];
  let copied = 0;
  for (const { at, value } of gaps) {
    const text = yield* writeJsonInSteps(value);
    parts.push(bytes.subarray(copied, at), yield* utf8BytesInSteps(text ?? 'null'));
    copied = at;
    yield;
  }
  parts.push(bytes.subarray(copied));
  return yield* concatInSteps(parts);
}
