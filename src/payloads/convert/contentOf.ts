import { checkDepth } from '../../formats/nesting.js';
import { mediaTypeOfFile, readPayload } from '../../formats/readPayload.js';
import type { Content, ReadOptions } from '../../formats/readText.js';
import { reading } from '../convertDelivery.js';

/** Reads bytes, a file or text. Anything else has been parsed already. */
export async function contentOf(
  payload: unknown,
  label: { mediaType?: string; fileName?: string },
  options: ReadOptions,
): Promise<Content> {
  const blob = payload instanceof Blob ? (payload as Blob & { name?: string }) : undefined;
  const type = label.mediaType ?? mediaTypeOfFile(label.fileName ?? blob?.name ?? '') ?? blob?.type;
  const given = blob ? await blob.arrayBuffer() : payload;
  if (given instanceof ArrayBuffer) return readPayload(new Uint8Array(given), type, options);
  if (ArrayBuffer.isView(given))
    return readPayload(new Uint8Array(given.buffer, given.byteOffset, given.byteLength), type, options);
  if (typeof given === 'string') {
    // Text is decoded already. A byte-order mark overrules whatever charset it still claims.
    const marked = /^\s*multipart\//i.test(type ?? '') ? given : given.replace(/^\ufeff?/, '\ufeff');
    return readPayload(new TextEncoder().encode(marked), type, options);
  }
  reading(() => checkDepth(given, options.nesting));
  return { body: given, format: given === undefined ? 'empty' : 'json' };
}
