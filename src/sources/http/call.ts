import type { IncomingHttpHeaders } from 'node:http';
import type { GatewayError } from '../../errors/GatewayError.js';
import type { Content } from '../../formats/readText.js';
import type { StreamedBody, Upload } from '../../formats/upload.js';
import type { SourceCall, SourceCaller } from '../call.js';
import type { Download } from './Download.js';

export type HeaderValues = Record<string, string>;

/** One call to one service. */
export interface Call extends SourceCall {
  method: string;
  /** The path and query, below the base URL. */
  path: string;
  /** A URL that the service itself gave, which takes the place of the base URL and `path`. */
  link?: URL;
  /** With names in lower case. */
  headers?: HeaderValues;
  /** A stream can be sent only once. */
  body?: string | Uint8Array | StreamedBody;
  /** The file that is the body, which gives the Content-Type unless a header does. */
  upload?: Upload;
  ttl?: number;
  /** Leaves the body as bytes. */
  raw?: boolean;
  /** The reply is a file, to be taken as it came. With a `download`, its body flows there and is not in the reply. */
  file?: { download?: Download };
  /** Takes a redirect as the reply, and does not follow it. */
  stopsAtRedirect?: boolean;
  /** A resolver made it, and may read any header of the reply. */
  isFromCode?: boolean;
}

/** One request of a call. */
export interface Exchange {
  origin: string;
  path: string;
  method: string;
  headers: HeaderValues;
  body?: Call['body'];
  file?: Call['file'];
  /** The URL as logs may show it. */
  url: string;
}

export type Caller = SourceCaller<Call, Reply>;

export interface RawReply {
  status: number;
  headers: IncomingHttpHeaders;
  /** Decompressed. */
  bytes: Buffer;
  /** Where it came from, after redirects and without the source's credentials. */
  url: string;
  redirected?: boolean;
}

export interface Reply extends RawReply, Content {
  /** Set if the body is a file. It is the error for whoever needs that body as data. */
  binary?: GatewayError;
}

export function headerText(value: string | string[] | undefined): string | undefined {
  return Array.isArray(value) ? value.join(', ') : value;
}

/** A header that holds URLs. Its bytes were read as Latin-1, so `URL` would encode those past ASCII a second time. */
export function urlsText(value: string | string[] | undefined): string | undefined {
  return headerText(value)?.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function isStream(body: Call['body']): body is StreamedBody {
  return typeof body === 'object' && !(body instanceof Uint8Array);
}
