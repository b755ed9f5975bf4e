import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { ValueError } from '../errors/ValueError.js';

const [gunzip, inflate, inflateRaw, unbrotli] = [zlib.gunzip, zlib.inflate, zlib.inflateRaw, zlib.brotliDecompress].map(
  (decoder) => promisify<Buffer, { maxOutputLength: number }, Buffer>(decoder),
);
const MOST_CODINGS = 3;

export class TooLargeError extends ValueError {}

const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

function decoderFor(coding: string, bytes: Buffer): typeof gunzip {
  if (isGzip(bytes)) return gunzip;
  if (coding === 'br') return unbrotli;
  // "deflate" should have a zlib header, but old servers send it bare.
  if (coding === 'deflate')
    return bytes.length > 1 && (bytes.readUInt16BE(0) & 0x0f00) === 0x0800 && bytes.readUInt16BE(0) % 31 === 0
      ? inflate
      : inflateRaw;
  if (coding === 'zstd' || coding === 'compress')
    throw new ValueError(`the content coding "${coding}" is not supported.`);
  // What is left is "gzip" on plain bytes, "identity", or a charset in the wrong header.
  return undefined;
}

/** Undoes a Content-Encoding, and stops as soon as the result passes `limit` bytes. */
export async function decompress(compressed: Buffer, encoding: string | undefined, limit: number): Promise<Buffer> {
  const codings = (encoding ?? '').toLowerCase().split(',').reverse();
  if (codings.length > MOST_CODINGS) throw new ValueError(`the body has more than ${MOST_CODINGS} content codings.`);
  let bytes = compressed;
  for (const coding of codings) {
    const decode = decoderFor(coding.trim(), bytes);
    try {
      if (decode) bytes = await decode(bytes, { maxOutputLength: limit });
    } catch (error) {
      if (error instanceof RangeError)
        throw new TooLargeError(`the body is larger than ${limit} bytes once decompressed.`);
      throw new ValueError(`the body is not valid ${coding.trim() || 'gzip'}.`);
    }
  }
  return bytes;
}
