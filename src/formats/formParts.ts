import { ValueError } from '../errors/ValueError.js';
import { decodeInSteps } from './charset.js';
import { unescapeBytes } from './fieldBytes.js';
import { findBytes } from './findBytes.js';
import { utf8TextInSteps } from './longText.js';
import { parseMediaType } from './mediaType.js';
import { tooMany } from './size.js';
import { PIECE_LENGTH, type Steps } from './slices.js';

export interface FormPart {
  /** From its boundary to the blank line. The first one's starts where the form does. */
  head: Uint8Array;
  content: Uint8Array;
}

export interface FormParts {
  parts: FormPart[];
  /** The last boundary, and what follows it. */
  end: Uint8Array;
  /** The last boundary alone. */
  closing: Uint8Array;
}

const MOST_PARTS = 10_000;
const LONGEST_HEAD = 64 * 1024;
const DASH = 0x2d;
const CR = 0x0d;
const LF = 0x0a;

const encoder = new TextEncoder();
const BLANK_LINE = encoder.encode('\r\n\r\n');

export const invalidForm = (): ValueError =>
  new ValueError('not a valid multipart form. Does the boundary in its Content-Type match the body?');

function* find(bytes: Uint8Array, wanted: Uint8Array, from: number): Steps<number> {
  const at = yield* findBytes(bytes, wanted, from);
  if (at === -1) throw invalidForm();
  return at;
}

/** Cuts a form at its boundaries. */
export function* splitForm(bytes: Uint8Array, contentType: string): Steps<FormParts> {
  const [, quoted, bare] = /;\s*boundary=(?:"([^"]*)"|([^\s;]*))/i.exec(contentType) ?? [];
  const boundary = encoder.encode(`--${quoted ?? bare}`);
  const parts: FormPart[] = [];
  let start = 0;
  for (let at = yield* find(bytes, boundary, 0); bytes[at + boundary.length] !== DASH; at = start) {
    const blank = yield* find(bytes, BLANK_LINE, at);
    if (blank - start > LONGEST_HEAD) throw invalidForm();
    const next = yield* find(bytes, boundary, blank + 4);
    // To take it for content would lose the part that follows it.
    if (bytes[next - 2] !== CR || bytes[next - 1] !== LF) throw invalidForm();
    parts.push({ head: bytes.subarray(start, blank + 4), content: bytes.subarray(blank + 4, next - 2) });
    if (parts.length > MOST_PARTS) throw tooMany('parts', MOST_PARTS, 'for multipart');
    start = next;
    if (parts.length % 64 === 0) yield;
  }
  return { parts, end: bytes.subarray(start), closing: bytes.subarray(start, start + boundary.length + 2) };
}

function headerOf({ head }: FormPart, name: string): string | undefined {
  return new RegExp(`^${name}:(.*)$`, 'im').exec(new TextDecoder().decode(head))?.[1]?.trim();
}

const encodingOf = (part: FormPart): string | undefined => headerOf(part, 'content-transfer-encoding')?.toLowerCase();

const notBase64 = (): ValueError => new ValueError('it is not valid base64.');

/** A part's bytes, decoded if they came in base64. */
export function* bytesOfPart(part: FormPart): Steps<Uint8Array> {
  if (encodingOf(part) !== 'base64') return part.content;
  const written = yield* utf8TextInSteps(part.content);
  const padding = written.indexOf('=');
  if (padding !== -1 && /[^=\s]/.test(written.slice(padding))) throw notBase64();
  const bytes = new Uint8Array(Math.ceil((written.length * 3) / 4));
  let length = 0;
  let digits = '';
  for (let start = 0; start < written.length; start += PIECE_LENGTH) {
    digits += written.slice(start, start + PIECE_LENGTH).replace(/[^\w+/-]/g, '');
    const whole = start + PIECE_LENGTH < written.length ? digits.length - (digits.length % 4) : digits.length;
    if (whole % 4 === 1) throw notBase64();
    const decoded = atob(digits.slice(0, whole).replaceAll('-', '+').replaceAll('_', '/'));
    for (let index = 0; index < decoded.length; index++) bytes[length++] = decoded.charCodeAt(index);
    digits = digits.slice(whole);
    yield;
  }
  return bytes.subarray(0, length);
}

/** Signs that text was not plain UTF-8: bytes that were lost, UTF-16, or the escapes of ISO-2022. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these characters are the signs
const MISREAD = /[\ufffd\x00\x1b]/;
const QUOTED_PRINTABLE = /=(?:[\dA-F]{2}|\r?\n)/;

/** A part's text. UTF-8 is tried first, since a sender's label is often a default that it does not keep to. */
export function* textOfPart(part: FormPart, formCharset: string | undefined): Steps<string> {
  let bytes = yield* bytesOfPart(part);
  const text = (yield* utf8TextInSteps(bytes)).replace(/^\ufeff/, '');
  if (!MISREAD.test(text) && !QUOTED_PRINTABLE.test(text)) return text;
  if (encodingOf(part) === 'quoted-printable') bytes = unescapeBytes(encoder.encode(text.replace(/=\r?\n/g, '')), '=');
  return yield* decodeInSteps(bytes, parseMediaType(headerOf(part, 'content-type')).charset ?? formCharset);
}
