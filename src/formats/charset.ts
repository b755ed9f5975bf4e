import { quote, ValueError } from '../errors/ValueError.js';
import { foreignWord } from './foreignWord.js';
import { lineAt } from './lines.js';
import { endOfPiece } from './longText.js';
import { atOnce, PIECE_LENGTH, type Steps } from './slices.js';

const strictUtf8 = new TextDecoder('utf-8', { fatal: true });
const laterUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** The charset that the bytes themselves show: by a byte-order mark, or by the zero bytes of UTF-16 without one. */
function markedCharset(bytes: Uint8Array): string | undefined {
  const a = bytes[0];
  const b = bytes[1];
  const c = bytes[2];
  const d = bytes[3];
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe)) return 'utf-32';
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0)) return 'utf-16be';
  return undefined;
}

function declaredInXml(bytes: Uint8Array): string | undefined {
  if (bytes[0] !== 0x3c || bytes[1] !== 0x3f) return undefined;
  return /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/.exec(String.fromCharCode(...bytes.subarray(0, 200)))?.[1];
}

/** The standard name of a charset, which also accepts the names that Windows and Java use. */
function charsetNamed(label: string): string {
  const alias = label.replace(/^(?:cp|ms)-?932$/i, 'shift_jis').replace(/^latin-1$/i, 'latin1');
  try {
    return new TextDecoder(alias.replace(/^(?:cp|win)-?(125\d|874)$/i, 'windows-$1')).encoding;
  } catch {
    throw new ValueError(`the charset "${label}" is not supported. Use UTF-8.`);
  }
}

export function charsetMistake(label: string): string | undefined {
  try {
    return void charsetNamed(label);
  } catch {
    return `"${label}" is not a charset. Charsets look like "utf-8" or "windows-1252".`;
  }
}

function* decodeAs(bytes: Uint8Array, charset: string): Steps<string | undefined> {
  try {
    if (charset === 'utf-8' && bytes.length <= PIECE_LENGTH) return strictUtf8.decode(bytes);
    const decoder = charset === 'utf-8' ? undefined : new TextDecoder(charset, { fatal: true });
    const pieces: string[] = [];
    for (let start = 0; start < bytes.length; ) {
      if (start > 0) yield;
      const piece = bytes.subarray(start, endOfPiece(bytes, start));
      const utf8 = start === 0 ? strictUtf8 : laterUtf8;
      // Without `stream`, some Node releases read Windows-1252 as Latin-1 and lose "€" and curly quotes.
      pieces.push(decoder ? decoder.decode(piece, { stream: true }) : utf8.decode(piece));
      start += piece.length;
    }
    if (decoder) pieces.push(decoder.decode());
    // The list is emptied, or the pieces would last as long as the steps do.
    return pieces.splice(0).join('');
  } catch {
    return undefined;
  }
}

/** Where a pattern of at most four characters is first found, or -1. */
function* search(text: string, pattern: RegExp): Steps<number> {
  for (let start = 0; start < text.length; start += PIECE_LENGTH) {
    if (start > 0) yield;
    const found = text.slice(start, start + PIECE_LENGTH + 4).search(pattern);
    if (found !== -1 && found < PIECE_LENGTH) return start + found;
  }
  return -1;
}

// Western text has accented letters singly or in pairs. Other code pages, read as Western, give runs of them,
// unassigned bytes, or symbols and rare capitals inside words.
const NOT_WESTERN = /[\u0080-\u009f]|[^\0-\x7f]{4}|\p{L}[¡£¤¥¦§¨©¬¯±³¶¸¹¼½¾¿÷ˆ˜‡†‰‚„ƒ]\p{L}|\p{Ll}[ŠŽŒŸ]|Ÿ\p{Ll}/u;

function* decodeUnlabelled(bytes: Uint8Array): Steps<string> {
  const text = (yield* decodeAs(bytes, 'windows-1252')) ?? '';
  const looksGarbled = (yield* search(text, /[ÃÂ][\u00a0-\u00bf]|â€/)) !== -1;
  const lenient = looksGarbled ? new TextDecoder().decode(bytes) : '';
  if (/[^\0-\x7f\ufffd]/.test(lenient))
    throw new ValueError(
      `line ${lineAt(lenient, lenient.indexOf('\ufffd'))} is not UTF-8, though other text is. Mend that line, or set charset if it is all in another encoding.`,
    );
  const foreign = yield* search(text, NOT_WESTERN);
  if (foreign !== -1)
    throw new ValueError(
      `line ${lineAt(text, foreign)} is not UTF-8, and the text does not look like Windows-1252. ` +
        'Set charset to its encoding, such as "windows-1251" or "shift_jis", or save it as UTF-8.',
    );
  const word = yield* foreignWord(bytes, text);
  if (!word) return text;
  throw new ValueError(
    `line ${lineAt(text, word.index)} is not UTF-8, and could hold ${quote(word.text)} (windows-1252) or ` +
      `${quote(word.reading)} (${word.charset}), among others. Set charset to its encoding, or save it as UTF-8.`,
  );
}

/**
 * Bytes as text. A byte-order mark wins, then the given charset, then an XML declaration.
 * Text with no label is UTF-8 if it can be, else Windows-1252 if it looks like it.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  return atOnce(decodeInSteps(bytes, charset));
}

export function* decodeInSteps(bytes: Uint8Array, charset?: string): Steps<string> {
  const marked = markedCharset(bytes);
  const label = marked ?? charset ?? declaredInXml(bytes);
  if (label === undefined) return (yield* decodeAs(bytes, 'utf-8')) ?? (yield* decodeUnlabelled(bytes));
  let name = label === 'utf-8' ? label : charsetNamed(label);
  // .NET declares UTF-16 in XML that it then sends as UTF-8, and many servers label UTF-8 as Latin-1 by default.
  if (!marked && name.startsWith('utf-16') && bytes[0] === 0x3c && bytes[1] !== 0) name = 'utf-8';
  const text =
    (name === 'windows-1252' ? yield* decodeAs(bytes, 'utf-8') : undefined) ?? (yield* decodeAs(bytes, name));
  if (text !== undefined) return text;
  if (name === 'utf-8' && !marked) return yield* decodeUnlabelled(bytes);
  throw new ValueError(`the text is not valid ${name}.`);
}
