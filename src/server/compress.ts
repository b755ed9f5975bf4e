import { promisify } from 'node:util';
import zlib from 'node:zlib';
import Negotiator from 'negotiator';
import { isLongText } from '../formats/longText.js';
import { inSlices } from '../formats/slices.js';
import { utf8BytesInSteps } from '../formats/utf8Bytes.js';
import { addVary } from './crossOrigin.js';
import type { Answer } from './send.js';

const SHORTEST_COMPRESSED = 1024;
const gzip = promisify(zlib.gzip);
const brotli = promisify(zlib.brotliCompress);

async function compressLongText(answer: Answer, text: string, accepted: string | undefined): Promise<void> {
  answer.body = await inSlices(utf8BytesInSteps(text));
  return compress(answer, accepted);
}

/** Compresses an answer if that is worth it and the client accepts it. Gives nothing to wait for if not. */
export function compress(answer: Answer, accepted: string | undefined): Promise<void> | undefined {
  const { body, headers } = answer;
  if (isLongText(body)) return compressLongText(answer, body, accepted);
  if (body === undefined || Buffer.byteLength(body) < SHORTEST_COMPRESSED) return undefined;
  addVary(headers, 'accept-encoding');
  // One strong tag may not stand for several encodings.
  if (headers.etag?.startsWith('"')) headers.etag = `W/${headers.etag}`;
  // A 304 has the headers of the reply that it stands for.
  if (answer.status === 304) return undefined;
  const encoding =
    accepted && new Negotiator({ headers: { 'accept-encoding': accepted } }).encoding(['br', 'gzip', 'identity']);
  if (encoding !== 'br' && encoding !== 'gzip') return undefined;
  // Brotli's default quality is meant for files that are compressed once.
  const compressed =
    encoding === 'gzip'
      ? gzip(body, { level: 4 })
      : brotli(body, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } });
  return compressed.then((bytes) => {
    answer.body = bytes;
    headers['content-encoding'] = encoding;
  });
}
