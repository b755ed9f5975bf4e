import type { IncomingMessage } from 'node:http';
import { messageOf } from '../errors/ValueError.js';
import { decompress, TooLargeError } from '../sources/http/decompress.js';
import { type IncomingBody, incomingBodyOf } from './Bodies.js';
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

/** The body as it arrives. If it is not compressed, it is admitted too. */
function collect(request: IncomingMessage, limit: number, option: string, incoming?: IncomingBody): Promise<Body> {
  return new Promise((resolve, reject) => {
    const declared = Number(request.headers['content-length']);
    if (declared > limit) return reject(tooLarge(limit, option, declared));
    const chunks: Buffer[] = [];
    let size = 0;
    function stop(error: unknown): void {
      request.off('data', take);
      chunks.length = 0;
      reject(error);
    }
    function take(chunk: Buffer): void {
      try {
        size += chunk.length;
        if (size > limit) throw tooLarge(limit, option);
        incoming?.count(chunk.length);
        chunks.push(chunk);
      } catch (error) {
        stop(error);
      }
    }
    incoming?.begin(declared || 0, stop);
    request.on('data', take);
    request.on('end', () => {
      incoming?.arrived();
      const whole = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
      // The listeners live as long as the request, and would keep a second copy.
      chunks.length = 0;
      try {
        const body = { wire: whole, bytes: whole };
        const admitting = request.headers['content-encoding'] === undefined ? incoming?.admit(whole) : undefined;
        resolve(admitting ? admitting.then(() => body) : body);
      } catch (error) {
        reject(error);
      }
    });
    request.on('error', () => stop(new HttpError(400, 'BAD_REQUEST', 'The body was cut short.')));
  });
}

async function decode(
  bytes: Buffer,
  encoding: string,
  limit: number,
  option: string,
  incoming?: IncomingBody,
): Promise<Buffer> {
  if (!/^(?:(?:x-)?gzip|deflate|br|identity)$/i.test(encoding)) {
    throw new HttpError(415, 'UNSUPPORTED_MEDIA_TYPE', 'The Content-Encoding must be gzip, deflate or br.', {
      'accept-encoding': 'gzip, deflate, br',
    });
  }
  try {
    return await decompress(bytes, encoding, limit, (size) => incoming?.count(size));
  } catch (error) {
    if (error instanceof HttpError) throw error;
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
  incoming?: IncomingBody,
): Promise<Body> {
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
  incoming?.count(bytes.length);
  await incoming?.admit(bytes);
  return { bytes, wire: Buffer.isBuffer(body) ? bytes : undefined };
}

/** A request's body, decompressed. It is refused as soon as it is known to pass `limit`, or the room that is left. */
export function readBody(request: IncomingMessage, limit: number, option: string): Promise<Body> {
  const incoming = incomingBodyOf(request);
  if (request.readableEnded) return alreadyRead(request, limit, option, incoming);
  const encoding = request.headers['content-encoding'];
  const arrived = collect(request, limit, option, incoming);
  if (encoding === undefined) return arrived;
  return arrived.then(async ({ bytes: wire }) => {
    const bytes = await decode(wire, encoding, limit, option, incoming);
    await incoming?.admit(bytes);
    return { wire, bytes };
  });
}
