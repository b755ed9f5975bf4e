import type { TextFormat } from './recognise.js';
import { atOnce, PIECE_LENGTH, type Steps } from './slices.js';

// Bytes of heap, as measured on Node.js 20. Each covers the parsed value and what graphql-js makes of it, which is
// the larger part: every row of a result is a hash table.
const ROW = 260;
const LIST = 100;
const FIELD = 50;
const ITEM = 20;
const ELEMENT = 190;
const ATTRIBUTE = 140;
/** The decoded text, the strings cut from it, and the text of the result. */
const BYTE = 3;

const code = (character: string): number => character.charCodeAt(0);
const QUOTE = code('"');
const BACKSLASH = code('\\');
const ESCAPED_SPACES = Array.from('nrt', code);

/** Whether a JSON string starts with `{`, `[` or `<`, and so may be parsed in its turn. */
function opensDocument(bytes: Uint8Array, start: number): boolean {
  let at = start;
  // Past spaces, and the line breaks and tabs that are written with a backslash.
  while (bytes[at] === 0x20 || (bytes[at] === 0x5c && ESCAPED_SPACES.includes(bytes[at + 1] as number)))
    at += bytes[at] === 0x20 ? 1 : 2;
  return bytes[at] === 0x7b || bytes[at] === 0x5b || bytes[at] === 0x3c;
}

/** How far a tally has got. */
interface Place {
  at: number;
  /** The JSON string that it is in, if any. */
  inside: 'text' | 'document' | undefined;
}

/** How often each byte occurs. A JSON string counts as its opening quote alone, unless it may hold a document. */
function* tally(bytes: Uint8Array, skipsStrings: boolean): Steps<(character: string) => number> {
  const counts = new Uint32Array(256);
  let place: Place = { at: 0, inside: undefined };
  while (place.at < bytes.length) {
    yield;
    place = tallyPiece(bytes, place, skipsStrings, counts);
  }
  return (character) => counts[code(character)] as number;
}

function tallyPiece(bytes: Uint8Array, start: Place, skipsStrings: boolean, counts: Uint32Array): Place {
  let { at, inside } = start;
  for (const end = Math.min(bytes.length, at + PIECE_LENGTH); at < end; at++) {
    const byte = bytes[at] as number;
    if (inside !== 'text') counts[byte] = (counts[byte] as number) + 1;
    if (inside && byte === BACKSLASH) at++;
    if (byte !== QUOTE || !skipsStrings) continue;
    if (inside) inside = undefined;
    else inside = opensDocument(bytes, at + 1) ? 'document' : 'text';
  }
  return { at, inside };
}

function* costOfXml(bytes: Uint8Array): Steps<number> {
  const [opening, closing, slash, equals] = Array.from('<>/=', code);
  let cost = 0;
  let inTag = false;
  for (let at = 0; at < bytes.length; at++) {
    if ((at & 0xffff) === 0) yield;
    const byte = bytes[at];
    if (byte === opening) {
      inTag = true;
      // In UTF-16 a zero byte comes between two characters.
      if ((bytes[at + 1] || bytes[at + 2]) !== slash) cost += ELEMENT;
    } else if (byte === closing) inTag = false;
    else if (byte === equals && inTag) cost += ATTRIBUTE;
    // Text may hold a document: JSON, or XML in which an element has two `&lt;`.
    else if (byte === 0x7b) cost += ROW;
    else if (byte === 0x26 && bytes[at + 1] === 0x6c) cost += ELEMENT / 2;
  }
  return cost;
}

function* costOfTokens(bytes: Uint8Array, format: TextFormat): Steps<number> {
  if (format === 'xml') return yield* costOfXml(bytes);
  if (format === 'text' || format === 'html') return 0;
  const isJson = format === 'json' || format === 'ndjson';
  const count = yield* tally(bytes, isJson);
  if (format === 'form') return count('&') * FIELD;
  const lines = Math.max(count('\n'), count('\r'));
  if (!isJson) return lines * ROW + (lines + Math.max(...Array.from(',;\t|', count))) * (FIELD + ITEM);
  const values =
    count('{') * ROW + count('[') * LIST + count(':') * FIELD + count(',') * ITEM + count('<') * (ELEMENT / 2);
  return format === 'ndjson' ? values + lines * FIELD : values;
}

/** About how much heap some content will take, once parsed and made into a result. Nothing is built to find out. */
export function heapCost(bytes: Uint8Array, format: TextFormat): number {
  return atOnce(heapCostInSteps(bytes, format));
}

export function* heapCostInSteps(bytes: Uint8Array, format: TextFormat): Steps<number> {
  return bytes.length * BYTE + (yield* costOfTokens(bytes, format));
}
