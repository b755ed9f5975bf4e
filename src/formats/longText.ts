import { PIECE_LENGTH, type Steps } from './slices.js';

const lenientUtf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** Marked, or the compiler would take any text that is not long to be no text. */
type LongText = string & { readonly isLong: unique symbol };

/** Whether a text takes a millisecond or more to escape or to encode. */
export function isLongText(value: unknown): value is LongText {
  return typeof value === 'string' && value.length > 4 * PIECE_LENGTH;
}

const opensPair = (code: number): boolean => code >= 0xd800 && code < 0xdc00;

/** A text in pieces, none of which ends inside a character. */
export function* piecesOf(text: string, length = PIECE_LENGTH): Generator<string> {
  for (let start = 0; start < text.length; ) {
    const end = start + length + (opensPair(text.charCodeAt(start + length - 1)) ? 1 : 0);
    yield text.slice(start, end);
    start = end;
  }
}

/** Where the piece of some bytes that starts here ends. In UTF-8, that is between two characters. */
export function endOfPiece(bytes: Uint8Array, start: number): number {
  let end = start + PIECE_LENGTH;
  for (let more = 0; more < 3 && (bytes[end] ?? 0) >> 6 === 0b10; more++) end++;
  return end;
}

/** What a Buffer's `toString` gives: it keeps a byte-order mark, and replaces what is not UTF-8. */
export function* utf8TextInSteps(bytes: Uint8Array): Steps<string> {
  let text = '';
  for (let start = 0; start < bytes.length; start = endOfPiece(bytes, start)) {
    if (start > 0) yield;
    text += lenientUtf8.decode(bytes.subarray(start, endOfPiece(bytes, start)));
  }
  return text;
}
