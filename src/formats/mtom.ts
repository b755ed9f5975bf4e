import { SaxesParser } from 'saxes';
import { quote, ValueError } from '../errors/ValueError.js';
import { decodeInSteps } from './charset.js';
import { piecesOf } from './longText.js';
import { parseMediaType } from './mediaType.js';
import { decodedContent, type MimePart, mimeParts, parameterOf } from './mimeParts.js';
import type { Steps } from './slices.js';

const XOP = 'http://www.w3.org/2004/08/xop/include';
/** A part may be included twice, but a small reply must not become a huge document. */
const MOST_GROWTH = 4;
const SPARE_CHARACTERS = 1024 * 1024;

interface Include {
  start: number;
  end: number;
  href: string;
}

const bareId = (id: string | undefined): string | undefined => id?.replace(/^<(.*)>$/, '$1');

/** Where the `xop:Include` elements stand. A parser finds them, since the prefix is free and CDATA may look like one. */
function* findIncludes(text: string): Steps<Include[]> {
  if (!text.includes(XOP)) return [];
  const parser = new SaxesParser();
  const includes: Include[] = [];
  const scopes: Record<string, string>[] = [];
  let open: { start: number; href: string; depth: number } | undefined;
  parser.on('error', ({ message }) => {
    throw new ValueError(`the root part is not valid XML: ${message}`);
  });
  parser.on('opentag', ({ name, attributes }) => {
    if (scopes.push(attributes) > 1000) throw new ValueError('the root part is nested too deeply.');
    if (open || (name !== 'Include' && !name.endsWith(':Include'))) return;
    const declaration = name === 'Include' ? 'xmlns' : `xmlns:${name.slice(0, name.indexOf(':'))}`;
    if (scopes.findLast((scope) => declaration in scope)?.[declaration] !== XOP) return;
    open = { start: text.lastIndexOf('<', parser.position - 1), href: attributes.href ?? '', depth: scopes.length };
  });
  parser.on('closetag', () => {
    if (open?.depth === scopes.length) {
      includes.push({ start: open.start, end: parser.position, href: open.href });
      open = undefined;
    }
    scopes.pop();
  });
  for (const piece of piecesOf(text)) {
    parser.write(piece);
    yield;
  }
  parser.close();
  return includes;
}

function partAt(href: string, byId: Map<string | undefined, MimePart>): MimePart {
  if (!/^cid:/i.test(href)) throw new ValueError(`an xop:Include must refer to a part by cid:, not to ${quote(href)}.`);
  const written = href.slice('cid:'.length);
  const id = written.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  // Some servers leave the Content-ID encoded as it is in the URL.
  const part = byId.get(id) ?? byId.get(written);
  if (!part) throw new ValueError(`an xop:Include refers to ${quote(href)}, and the reply has no such part.`);
  return part;
}

/** The XML of a multipart/related reply, with each `xop:Include` replaced by its part in base64. */
export function* unpackMtom(bytes: Uint8Array, contentType: string, charset?: string): Steps<string> {
  const boundary = parameterOf(contentType, 'boundary');
  if (!boundary) throw new ValueError('the Content-Type of the multipart reply names no boundary.');
  const parts = mimeParts(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), boundary);
  const byId = new Map<string | undefined, MimePart>();
  for (const part of parts) {
    const id = bareId(part.headers.get('content-id'));
    if (id && byId.has(id)) throw new ValueError(`two parts of the reply have the Content-ID ${quote(id)}.`);
    byId.set(id, part);
  }
  const start = bareId(parameterOf(contentType, 'start'));
  const root = start ? byId.get(start) : parts[0];
  if (!root) throw new ValueError(`the multipart reply lacks its root part${start ? `, ${quote(start)}` : ''}.`);
  const rootCharset = parseMediaType(root.headers.get('content-type')).charset ?? charset;
  const text = (yield* decodeInSteps(decodedContent(root), rootCharset)).trimStart();
  let xml = '';
  let copied = 0;
  for (const include of yield* findIncludes(text)) {
    // An Include is its parent's only content, so white space around it is indentation.
    xml += text.slice(copied, include.start).trim();
    xml += decodedContent(partAt(include.href, byId)).toString('base64');
    copied = include.end;
    yield;
    if (xml.length > MOST_GROWTH * bytes.length + SPARE_CHARACTERS)
      throw new ValueError('the reply includes the same parts too many times.');
  }
  return xml + text.slice(copied).trimStart();
}

/** Whether a multipart/related reply says that its root is XML, or does not say. */
export function hasXmlRoot(contentType: string): boolean {
  return /xml/i.test(parameterOf(contentType, 'type') ?? 'xml');
}
