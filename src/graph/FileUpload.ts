import type { Readable } from 'node:stream';

/** What an `Upload` argument gives a resolver, once awaited. */
export interface FileUpload {
  filename: string;
  mimetype: string;
  createReadStream(): Readable;
}
