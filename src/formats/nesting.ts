import { ValueError } from '../errors/ValueError.js';
import { atOnce, PIECE_LENGTH, type Steps } from './slices.js';

export function tooDeep(limit: number): ValueError {
  return new ValueError(`the content is nested more than ${limit} levels deep.`);
}

/** Past this length, a native search is faster than a loop. */
const LONGEST_LOOPED = 64;

/** Whether a character in a JSON string has an odd count of backslashes before it. */
export function isEscaped(text: string, place: number, from = 0): boolean {
  let at = place - 1;
  while (at >= from && text.charCodeAt(at) === 0x5c) at--;
  return (place - at) % 2 === 0;
}

/** Where the JSON string that opens at `start` closes, or the text's end. */
export function endOfString(text: string, start: number): number {
  let at = start + 1;
  for (const end = Math.min(text.length, at + LONGEST_LOOPED); at < end; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) return at;
    if (code === 0x5c) at++;
  }
  for (at = text.indexOf('"', at); at !== -1; at = text.indexOf('"', at + 1)) if (!isEscaped(text, at)) return at;
  return text.length;
}

/** Refuses JSON text that nests too deeply, before any of it is built. */
export function checkJsonNesting(text: string, limit: number): void {
  if (text.length > limit) atOnce(checkJsonNestingInSteps(text, limit));
}

export function* checkJsonNestingInSteps(text: string, limit: number): Steps<void> {
  let place = { at: 0, depth: 0 };
  for (;;) {
    place = checkPiece(text, place, limit);
    if (place.at >= text.length) return;
    yield;
  }
}

interface Place {
  at: number;
  depth: number;
}

function checkPiece(text: string, start: Place, limit: number): Place {
  let { at, depth } = start;
  for (const end = Math.min(text.length, at + PIECE_LENGTH); at < end; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) at = endOfString(text, at);
    else if (code === 0x5b || code === 0x7b) {
      if (++depth > limit) throw tooDeep(limit);
    } else if (code === 0x5d || code === 0x7d) depth--;
  }
  return { at, depth };
}

/** Refuses a parsed value that nests too deeply, as one that holds itself does. */
export function checkDepth(value: unknown, limit: number, left = limit): void {
  if (typeof value !== 'object' || value === null) return;
  if (left === 0) throw tooDeep(limit);
  for (const item of Object.values(value)) checkDepth(item, limit, left - 1);
}
