import { type GraphQLType, isScalarType } from 'graphql';
import { quote, ValueError } from '../errors/ValueError.js';

/** Few enough bytes to be a call's arguments, and a multiple of three, so that no piece is padded. */
const PIECE = 3 * 4096;

/** Whether a type is Trestle's `Bytes`. One that a project declares has a place in its SDL, and may mean anything. */
export function isBytes(type: GraphQLType | undefined): boolean {
  if (!isScalarType(type) || type.name !== 'Bytes' || type.extensions.implementedByProject) return false;
  return Boolean(type.astNode) && type.astNode?.loc === undefined;
}

/** Base64 may be wrapped in lines or set in groups of four. Spaces anywhere else are those of a sentence. */
function unwrapped(text: string): string | undefined {
  const lines = text.split(/[\r\n]/).map((line) => line.trim());
  const groups = lines.join('').split(/[ \t]+/);
  return groups.slice(0, -1).every((group) => group.length % 4 === 0) ? groups.join('') : undefined;
}

function isStandard(text: string): boolean {
  if (text.length % 4 !== 0 || /[^A-Za-z0-9+/]/.test(text.slice(0, -4))) return false;
  const end = text.slice(-4);
  // No encoder leaves stray bits before the padding.
  return /^(?:[A-Za-z0-9+/]{2,4}={0,2})?$/.test(end) && btoa(atob(end)) === end;
}

function standardBase64(text: string): string | undefined {
  if (isStandard(text)) return text;
  const given = unwrapped(text)?.replaceAll('-', '+').replaceAll('_', '/');
  const padded = given?.padEnd(Math.ceil(given.length / 4) * 4, '=');
  return padded !== undefined && isStandard(padded) ? padded : undefined;
}

/** Many times faster than the loop below, where there is one. This file runs in browsers too. */
const nodeBytes = Reflect.get(globalThis, 'Buffer') as BufferConstructor | undefined;

function encode(bytes: Uint8Array): string {
  if (nodeBytes) return nodeBytes.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  let base64 = '';
  for (let start = 0; start < bytes.length; start += PIECE)
    base64 += btoa(Reflect.apply(String.fromCharCode, undefined, bytes.subarray(start, start + PIECE)));
  return base64;
}

/** Bytes, or base64 in any of its usual spellings, as standard base64. */
export function readBytes(value: unknown): string {
  if (value instanceof Uint8Array) return encode(value);
  if (value instanceof ArrayBuffer) return encode(new Uint8Array(value));
  const base64 = typeof value === 'string' ? standardBase64(value) : undefined;
  if (base64 === undefined) throw new ValueError(`${quote(value)} is not base64.`);
  return base64;
}
