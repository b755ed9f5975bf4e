import { ValueError } from '../errors/ValueError.js';
import { readJsonInSteps } from './json.js';
import { isLongText } from './longText.js';
import { checkJsonNestingInSteps } from './nesting.js';
import { atOnce, type Steps } from './slices.js';
import type { Row } from './values.js';
import { readXmlInSteps } from './xml.js';

/** As for a reply. */
const NESTING = 256;
const MOST_SEARCHED = 1000;

/** A document that came inside a text. */
export interface InnerDocument {
  /** For XML, the content of the root element. */
  body: unknown;
  /** The name of that element. */
  element?: string;
}

type Reading = InnerDocument | ValueError;

/** The format of the document that a text appears to hold. `[none]` and `<unknown>` are just text. */
export function documentFormatOf(text: string): 'JSON' | 'XML' | undefined {
  const content = text.trim();
  if (/^(?:\{\s*["}]|\[\s*(?:[[{"\]\d-]|true|false|null))/.test(content) && /[\]}]$/.test(content)) return 'JSON';
  const isMarkup = /^<[?!\p{L}_]/u.test(content) && content.endsWith('>');
  return isMarkup && (content.includes('</') || content.endsWith('/>')) ? 'XML' : undefined;
}

function* readJsonSteps(text: string): Steps<unknown> {
  if (text.length > NESTING) yield* checkJsonNestingInSteps(text, NESTING);
  return yield* readJsonInSteps(text.trim());
}

function* parseInSteps(text: string, format: 'JSON' | 'XML'): Steps<Reading> {
  try {
    if (format === 'JSON') return { body: yield* readJsonSteps(text) };
    const { body, element, fault } = yield* readXmlInSteps(text, NESTING);
    return fault === undefined ? { body, element } : new ValueError(fault);
  } catch (error) {
    if (error instanceof ValueError) return error;
    throw error;
  }
}

/** Found by their texts, since a mapping that has taken a text out of its row no longer knows where it was. */
let readAhead: WeakRef<Map<string, Reading>>[] = [];
const keptWith = new WeakMap<object, Map<string, Reading>[]>();

function readingAhead(text: string): Reading | undefined {
  if (!isLongText(text)) return undefined;
  const found = readAhead.map((each) => each.deref()).find((readings) => readings?.has(text));
  const reading = found?.get(text);
  // Whoever takes a document may change it, so it is given out once.
  found?.delete(text);
  return reading;
}

/** The long texts near the top of some content, which is where services put a whole document. */
function longTextsIn(body: unknown): string[] {
  const parts = [body];
  for (const part of parts) {
    if (typeof part !== 'object' || part === null || ArrayBuffer.isView(part)) continue;
    for (const key in Array.isArray(part) ? part.slice(0, MOST_SEARCHED) : part) {
      if (parts.length >= MOST_SEARCHED) return parts.filter(isLongText);
      parts.push((part as Row)[key]);
    }
  }
  return parts.filter(isLongText);
}

/**
 * Parses the long documents in some content before a field steps into them, since then it cannot be done in steps.
 * They are kept for as long as `keeper` is.
 */
export function* readDocumentsAhead(body: unknown, keeper: object): Steps<void> {
  const readings = new Map<string, Reading>();
  for (const text of longTextsIn(body)) {
    yield;
    const format = documentFormatOf(text);
    if (format) readings.set(text, yield* parseInSteps(text, format));
  }
  if (readings.size === 0) return;
  keptWith.set(keeper, [...(keptWith.get(keeper) ?? []), readings]);
  readAhead = [...readAhead.filter((each) => each.deref()?.size), new WeakRef(readings)];
}

export function readJsonInText(text: string): unknown {
  const ahead = isLongText(text) && documentFormatOf(text) === 'JSON' ? readingAhead(text) : undefined;
  if (ahead instanceof ValueError) throw ahead;
  return ahead ? ahead.body : atOnce(readJsonSteps(text));
}

const parse = (text: string, format: 'JSON' | 'XML'): Reading =>
  readingAhead(text) ?? atOnce(parseInSteps(text, format));

const parsed = new WeakMap<object, Map<string, Reading>>();

/**
 * The document that a text holds, or why it cannot be read. Undefined for any other text.
 * `holder` is the row that the text is in. All who name the same row share one parse, which lasts as long as the row.
 */
export function documentIn(text: string, holder?: unknown): InnerDocument | ValueError | undefined {
  const format = documentFormatOf(text);
  if (!format) return undefined;
  if (typeof holder !== 'object' || holder === null) return parse(text, format);
  const ofHolder = parsed.get(holder) ?? new Map<string, Reading>();
  parsed.set(holder, ofHolder);
  const document = ofHolder.get(text) ?? parse(text, format);
  ofHolder.set(text, document);
  return document;
}
