import type { Steps } from '../../formats/slices.js';
import { concatInSteps, utf8BytesInSteps } from '../../formats/utf8Bytes.js';
import { writeJsonInSteps } from '../../formats/writeJsonInSteps.js';

/** A leaf that is too large to write on the way, and the offset at which it belongs. */
export interface Gap {
  at: number;
  value: unknown;
  written?: Buffer;
}

export function* writeGaps(gaps: readonly Gap[]): Steps<void> {
  for (const gap of gaps) {
    gap.written ??= yield* utf8BytesInSteps((yield* writeJsonInSteps(gap.value)) ?? 'null');
    yield;
  }
}

/** A result's text with its large leaves put in. */
export function* fillGaps(bytes: Buffer, gaps: readonly Gap[]): Steps<Buffer> {
  yield* writeGaps(gaps);
  const parts: Buffer[] = [];
  let copied = 0;
  for (const { at, written } of gaps) {
    parts.push(bytes.subarray(copied, at), written as Buffer);
    copied = at;
    yield;
  }
  parts.push(bytes.subarray(copied));
  return yield* concatInSteps(parts);
}
