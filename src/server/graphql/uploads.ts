import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable, type Writable } from 'node:stream';
import processRequest from 'graphql-upload/processRequest.mjs';
import Upload from 'graphql-upload/Upload.mjs';
import { GatewayError } from '../../errors/GatewayError.js';
import { messageOf } from '../../errors/ValueError.js';
import type { FileUpload } from '../../execution/FileUpload.js';
import { asUpload } from '../../formats/upload.js';
import { isRow, mapValues } from '../../formats/values.js';
import type { Settings } from '../../project/config.js';
import { HttpError } from '../HttpError.js';

type Limits = Settings['limits'];

export interface Uploads {
  /** The request's operations, with a promise of each file in its place. */
  body: unknown;
  /** Set once a file has been found to pass its limit. */
  tooLarge: boolean;
}

const statusOf = (error: unknown): unknown => (error as { status?: number }).status;

/** A failure of the client's upload must not pass for one of the service that was reading it. */
function guarded(upload: Upload, uploads: Uploads, { uploadBytes }: Limits): Promise<FileUpload> {
  function blame(error: unknown): never {
    if (statusOf(error) !== 413)
      throw new GatewayError(
        'BAD_USER_INPUT',
        `The upload failed: ${statusOf(error) ? messageOf(error) : 'it was cut short.'}`,
        { detail: messageOf(error) },
      );
    uploads.tooLarge = true;
    const isFile = messageOf(error).includes('truncated');
    throw new GatewayError(
      'PAYLOAD_TOO_LARGE',
      isFile ? `A file is larger than the limit (limits.uploadBytes) of ${uploadBytes} bytes.` : messageOf(error),
    );
  }
  const file = upload.promise.then(({ filename, mimetype, createReadStream }) => {
    async function* chunks(): AsyncGenerator<Buffer> {
      try {
        yield* createReadStream();
      } catch (error) {
        blame(error);
      }
    }
    // The file waits on disk, where it can be read twice.
    async function measure(): Promise<number> {
      let size = 0;
      for await (const chunk of chunks()) size += chunk.length;
      return size;
    }
    return { filename, mimetype, measure, createReadStream: () => Readable.from(chunks(), { objectMode: false }) };
  }, blame);
  file.catch(() => {}); // The operation may never use it.
  return asUpload(file);
}

/**
 * The parser lets go of its files when the response ends, and then stops reading the request. If a file was still
 * arriving, the next request on that connection would wait for ever.
 */
function discardIfUnused(upload: Upload, response: ServerResponse): void {
  upload.promise.then(
    (file) => {
      // The file on disk. It is private to the parser, so a test keeps watch on it.
      const { capacitor } = file as unknown as { capacitor: Writable & { release(): void } };
      capacitor.once('unpipe', (source: Readable) => source.resume());
      // The parser would keep a file that begins after the response, on disk.
      if (response.closed) setImmediate(() => capacitor.release());
    },
    () => {},
  );
}

function withFiles(value: unknown, left: number, open: (upload: Upload) => unknown): unknown {
  if (value instanceof Upload) return open(value);
  if (typeof value !== 'object' || value === null) return value;
  if (left === 0) throw new HttpError(400, 'BAD_REQUEST', 'The operations are nested too deeply.');
  if (isRow(value)) return mapValues(value, (item) => withFiles(item, left - 1, open));
  // A path such as "files.999999999" in the map makes a list of that length.
  if (Object.keys(value).length !== (value as unknown[]).length)
    throw new HttpError(400, 'BAD_REQUEST', 'The map names a place past the end of a list.');
  return (value as unknown[]).map((item) => withFiles(item, left - 1, open));
}

/** Reads the GraphQL multipart request specification. Files pass through a temporary file, and never wait in memory. */
export async function readUploads(
  request: IncomingMessage,
  response: ServerResponse,
  limits: Limits,
): Promise<Uploads> {
  const { headers } = request;
  // A form on any site can send this media type, but no header of its own.
  if (
    !headers['apollo-require-preflight'] &&
    !headers['x-apollo-operation-name'] &&
    !headers['graphql-require-preflight']
  )
    throw new HttpError(
      400,
      'BAD_REQUEST',
      'An upload needs the header "Apollo-Require-Preflight: true", against cross-site forms.',
    );
  if (request.readableEnded)
    throw new HttpError(
      500,
      'INTERNAL_SERVER_ERROR',
      "The upload has already been read: mount Trestle's handler before any body parser.",
    );
  const most = limits.uploadFiles * (limits.uploadBytes + 4096) + 2 * limits.bodyBytes;
  if (Number(headers['content-length']) > most)
    throw new HttpError(
      413,
      'PAYLOAD_TOO_LARGE',
      `The body is larger than limits.uploadFiles and limits.uploadBytes allow (${most} bytes).`,
    );

  const uploads: Uploads = { body: undefined, tooLarge: false };
  // The parser counts a file of exactly its limit as too large.
  const options = { maxFieldSize: limits.bodyBytes, maxFileSize: limits.uploadBytes + 1, maxFiles: limits.uploadFiles };
  const operations = await processRequest(request, response, options).catch((error) => {
    throw statusOf(error) === 413
      ? new HttpError(413, 'PAYLOAD_TOO_LARGE', messageOf(error))
      : new HttpError(400, 'BAD_REQUEST', messageOf(error));
  });
  uploads.body = withFiles(operations, limits.nesting, (upload) => {
    discardIfUnused(upload, response);
    return guarded(upload, uploads, limits);
  });
  return uploads;
}
