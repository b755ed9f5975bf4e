import type { IncomingMessage } from 'node:http';
import { messageOf } from '../errors/ValueError.js';
import { decompress, TooLargeError } from '../upstream/decompress.js';
import { HttpError } from './HttpError.js';

export interface Body {
  /** Decompressed. */
  bytes: Buffer;
  /** As it arrived, unless a host's body parser has lost that. */
  wire?: Buffer;
}

function tooLarge(limit: number, option: string, size?: number): HttpError {
  const figure = size === undefined ? `more than ${limit}` : size;
  return new HttpError(
    413,
    'PAYLOAD_TOO_LARGE',
    `The body has ${figure} bytes, and the limit (limits.${option}) is ${limit}.`,
  );
}

function collect(request: IncomingMessage, limit: number, option: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const declared = Number(request.headers['content-length']);
    if (declared > limit) return reject(tooLarge(limit, option, declared));
    let chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limit) return void chunks.push(chunk);
      chunks = [];
      reject(tooLarge(limit, option));
    });
    request.on('end', () => resolve(chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)));
    request.on('error', () => reject(new HttpError(400, 'BAD_REQUEST', 'The body was cut short.')));
  });
}

async function decode(bytes: Buffer, encoding: string, limit: number, option: string): Promise<Buffer> {
  if (!/^(?:(?:x-)?gzip|deflate|br|identity)$/i.test(encoding)) {
    throw new HttpError(415, 'UNSUPPORTED_MEDIA_TYPE', 'The Content-Encoding must be gzip, deflate or br.', {
      'accept-encoding': 'gzip, deflate, br',
    });
  }
  try {
    return await decompress(bytes, encoding, limit);
  } catch (error) {
    throw error instanceof TooLargeError
      ? tooLarge(limit, option)
      : new HttpError(400, 'BAD_REQUEST', `Unreadable: ${messageOf(error)}`);
  }
}

/** What a host's body parser left behind. The stream has ended, so waiting for it would never end. */
async function alreadyRead(
  request: IncomingMessage & { body?: unknown },
  limit: number,
  option: string,
): Promise<Buffer> {
  const { body } = request;
  const isJson = request.headers['content-type']?.includes('json');
  if (body === undefined || !(isJson || typeof body === 'string' || Buffer.isBuffer(body)))
    throw new HttpError(
      500,
      'INTERNAL_SERVER_ERROR',
      "The body has already been read: mount Trestle's handler before any body parser.",
    );
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  if (bytes.length > limit) throw tooLarge(limit, option, bytes.length);
  return bytes;
}

/** A request's body, decompressed. It is refused as soon as it is known to pass `limit`. */
export async function readBody(request: IncomingMessage, limit: number, option: string): Promise<Body> {
  if (request.readableEnded) {
    const bytes = await alreadyRead(request, limit, option);
    return { bytes, wire: Buffer.isBuffer((request as { body?: unknown }).body) ? bytes : undefined };
  }
  const encoding = request.headers['content-encoding'];
  const wire = await collect(request, limit, option);
  return { wire, bytes: encoding === undefined ? wire : await decode(wire, encoding, limit, option) };
}
