import { PIECE_LENGTH } from '../../../formats/slices.js';

/** An array as PostgreSQL writes it, cut between its outermost items into arrays that are quick to parse. */
export function* arrayPieces(text: string): Generator<string> {
  // Bounds such as `[0:2]=` may come before the brace.
  let start = text.indexOf('{') + 1;
  let depth = 0;
  let isQuoted = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === '\\') at++;
    else if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted) continue;
    else if (character === '{') depth++;
    else if (character === '}') depth--;
    else if (character === ',' && depth === 0 && at - start >= PIECE_LENGTH) {
      yield `{${text.slice(start, at)}}`;
      start = at + 1;
    }
  }
  yield `{${text.slice(start)}`;
}
