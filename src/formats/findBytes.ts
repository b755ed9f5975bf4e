import { PIECE_LENGTH, type Steps } from './slices.js';

/** For each count of matched bytes, how many of the last ones are also a start of `wanted`. */
function overlapsOf(wanted: Uint8Array): number[] {
  const overlaps = [0, 0];
  for (let at = 1, matched = 0; at < wanted.length; at++) {
    while (matched > 0 && wanted[at] !== wanted[matched]) matched = overlaps[matched] as number;
    if (wanted[at] === wanted[matched]) matched++;
    overlaps.push(matched);
  }
  return overlaps;
}

/** Where some bytes are next found, or -1. It never steps back (Knuth-Morris-Pratt), since a sender chooses both. */
export function* findBytes(bytes: Uint8Array, wanted: Uint8Array, from: number): Steps<number> {
  const overlaps = overlapsOf(wanted);
  let pause = from + PIECE_LENGTH;
  for (let at = from, matched = 0; at < bytes.length; at++) {
    if (matched === 0) at = bytes.indexOf(wanted[0] as number, at);
    if (at === -1) break;
    while (matched > 0 && bytes[at] !== wanted[matched]) matched = overlaps[matched] as number;
    if (bytes[at] === wanted[matched]) matched++;
    if (matched === wanted.length) return at + 1 - matched;
    if (at < pause) continue;
    pause = at + PIECE_LENGTH;
    yield;
  }
  return -1;
}
