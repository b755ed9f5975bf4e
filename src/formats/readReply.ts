import { decodeText } from './charset.js';
import { readJson } from './json.js';
import { parseMediaType } from './mediaType.js';

export interface Content {
  /** Undefined for an empty body. */
  body: unknown;
  format: 'empty' | 'json' | 'text';
}

export function readReply(bytes: Uint8Array, contentType: string | undefined): Content {
  const text = decodeText(bytes, parseMediaType(contentType).charset);
  return text.trim() === '' ? { body: undefined, format: 'empty' } : { body: readJson(text), format: 'json' };
}
