import { quote, ValueError } from '../errors/ValueError.js';
import { charsetInFields } from './fieldBytes.js';
import { nestInSteps } from './form.js';
import { bytesOfPart, type FormPart, type FormParts, invalidForm, splitForm, textOfPart } from './formParts.js';
import { inSlices, nextTurn, type Steps, type Stop } from './slices.js';
import type { Row } from './values.js';

const HEADS_AT_ONCE = 100;
const LONGEST_CHARSET = 100;

/** A part's name, with an empty text or an empty file that has the name and the media type of the real one. */
type Head = [name: string, blank: string | File];

/** `FormData` cannot be put down, and is slow over content. So it reads only the headers, of some parts at a time. */
async function readHeads({ parts, end, closing }: FormParts, contentType: string): Promise<Head[]> {
  const heads: Head[] = [];
  for (let start = 0; start === 0 || start < parts.length; start += HEADS_AT_ONCE) {
    if (start > 0) await nextTurn();
    const pieces = parts.slice(start, start + HEADS_AT_ONCE).flatMap(({ head }) => [...head, 0x0d, 0x0a]);
    const tail = start + HEADS_AT_ONCE < parts.length ? closing : end;
    const hollow = new Uint8Array(pieces.length + tail.length);
    hollow.set(pieces);
    hollow.set(tail, pieces.length);
    const reading = new Response(hollow, { headers: { 'content-type': contentType } }).formData();
    heads.push(...(await reading.catch(() => Promise.reject(invalidForm()))));
  }
  if (heads.length !== parts.length) throw invalidForm();
  return heads;
}

function* valueOfPart(part: FormPart, [name, blank]: Head, charset: string | undefined): Steps<string | File> {
  try {
    if (typeof blank === 'string') return yield* textOfPart(part, charset);
    return new File([yield* bytesOfPart(part)], blank.name, { type: blank.type });
  } catch (error) {
    throw error instanceof ValueError ? new ValueError(`the field ${quote(name)}: ${error.message}`) : error;
  }
}

function charsetInParts(parts: readonly FormPart[], heads: readonly Head[]): string | undefined {
  const startOf = ({ content }: FormPart): string => String.fromCharCode(...content.subarray(0, LONGEST_CHARSET));
  const named = heads.flatMap(([name, blank], index): [string, string][] =>
    blank === '' && name.includes('charset') ? [[name, startOf(parts[index] as FormPart)]] : [],
  );
  return charsetInFields(named);
}

function* readFields(parts: readonly FormPart[], heads: Head[], nesting: number, labelled?: string): Steps<Row> {
  const charset = labelled ?? charsetInParts(parts, heads);
  const fields: [string, string | File][] = [];
  for (const [index, head] of heads.entries()) {
    const value = yield* valueOfPart(parts[index] as FormPart, head, charset);
    if (typeof value === 'string' || value.size > 0 || value.name !== '') fields.push([head[0], value]);
    yield;
  }
  return yield* nestInSteps(fields, nesting);
}

/** Reads a multipart form. Its files are `File` objects, and a file field left empty is absent. */
export async function readMultipart(
  bytes: Uint8Array,
  contentType: string,
  nesting: number,
  charset?: string,
  stop?: Stop,
): Promise<Row> {
  const form = await inSlices(splitForm(bytes, contentType), stop);
  const heads = await readHeads(form, contentType);
  return inSlices(readFields(form.parts, heads, nesting, charset), stop);
}
