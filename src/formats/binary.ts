import { ValueError } from '../errors/ValueError.js';
import type { Steps } from './slices.js';

export type ProtobufReader = (bytes: Uint8Array, limits: { nesting: number; payloadTokens?: number }) => Steps<unknown>;

/** How a workbook or a protobuf message is read. */
export interface BinaryOptions {
  sheet?: string;
  percent?: 'number' | 'fraction';
  nulls?: readonly string[];
  /** The most that a workbook may unpack to. */
  payloadBytes?: number;
  protobuf?: ProtobufReader;
}

export const isZip = (bytes: Uint8Array): boolean =>
  bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3 && bytes[3] === 4;

/** A zip file, as .xlsx and .ods are, or the container of .xls and of every workbook that has a password. */
export const isOfficeFile = (bytes: Uint8Array): boolean =>
  isZip(bytes) || (bytes[0] === 0xd0 && bytes[1] === 0xcf && bytes[2] === 0x11 && bytes[3] === 0xe0);

/** Content that is a file, and no text in any charset. */
export class BinaryError extends ValueError {
  /** Such as "a PNG image". It is never taken from the content or its label, so a client may see it. */
  readonly kind: string;

  constructor(kind: string) {
    super(`this is ${kind}, not text.`);
    this.kind = kind;
  }
}

const SIGNATURES: [start: string, kind: string][] = [
  ['\x89PNG', 'a PNG image'],
  ['\xff\xd8\xff', 'a JPEG image'],
  ['GIF87a', 'a GIF image'],
  ['GIF89a', 'a GIF image'],
  ['%PDF-', 'a PDF file'],
  ['PK\x03\x04', 'a zip file or a workbook'],
  ['PK\x05\x06', 'a zip file or a workbook'],
  ['\xd0\xcf\x11\xe0', 'an Office document'],
];
const BINARY_LABEL = /^(?:image|audio|video|font)\/|[/+.-](?:pdf|g?zip|protobuf|msgpack|cbor|wasm)$/;
const TEXT_LABEL = /^text\/|[/+](?:json|xml)$/;
const SAMPLE = 4096;

/** Text has tabs, line and page ends, escapes, and ASCII's separators. */
const isControl = (character: string): boolean => character < '\t' || (character > '\r' && character < '\x1a');

function isUtf8(bytes: Uint8Array): boolean {
  // With `stream`, a character that the sample cuts in two is no mistake.
  return !new TextDecoder().decode(bytes.subarray(0, SAMPLE), { stream: bytes.length > SAMPLE }).includes('\ufffd');
}

function hasBinaryContent(bytes: Uint8Array, essence: string, text: string | undefined): boolean {
  const sample = text?.slice(0, SAMPLE) ?? String.fromCharCode(...bytes.subarray(0, SAMPLE));
  const controls = /[^\t-\r\x20-\uffff]/.test(sample) ? [...sample].filter(isControl) : [];
  const kinds = new Set(controls).size;
  if (BINARY_LABEL.test(essence))
    return kinds > 0 || text === undefined || !(isUtf8(bytes) || /[a-z]{3}|\d{3}/i.test(sample));
  if (kinds === 0) return false;
  if (controls.length === sample.length) return true;
  // Old systems pad or part their fields with a control character or two. Binary data has them all.
  if (TEXT_LABEL.test(essence)) return kinds > (isUtf8(bytes) ? 7 : 2);
  return kinds > (isUtf8(bytes) ? 2 : 1) || text === undefined;
}

/**
 * Refuses a file by its bytes, since labels are wrong both ways. The label only sets how much evidence it takes.
 * `text` is the bytes decoded, if they could be.
 */
export function checkIsText(bytes: Uint8Array, essence: string, text: string | undefined): void {
  const start = String.fromCharCode(...bytes.subarray(0, 8));
  const signed = SIGNATURES.find(([signature]) => start.startsWith(signature));
  if (signed) throw new BinaryError(signed[1]);
  if (hasBinaryContent(bytes, essence, text)) throw new BinaryError('binary data');
}
