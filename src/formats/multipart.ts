import { ValueError } from '../errors/ValueError.js';
import { nestPairs } from './form.js';
import type { Row } from './values.js';

/** Reads a multipart form. Its files are `File` objects, and a file field left empty is absent. */
export async function readMultipart(bytes: Uint8Array, contentType: string, nesting: number): Promise<Row> {
  let form: FormData;
  try {
    form = await new Response(bytes, { headers: { 'content-type': contentType } }).formData();
  } catch {
    throw new ValueError('not a valid multipart form. Does the boundary in its Content-Type match the body?');
  }
  return nestPairs(
    [...form].filter(([, value]) => typeof value === 'string' || value.size > 0 || value.name !== ''),
    nesting,
  );
}
