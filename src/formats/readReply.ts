import { ValueError } from '../errors/ValueError.js';
import { checkIsText } from './binary.js';
import { decodeInSteps, decodeText } from './charset.js';
import { parseMediaType } from './mediaType.js';
import { hasXmlRoot, unpackMtom } from './mtom.js';
import { type Content, readText } from './readText.js';
import { formatOfMediaType, recogniseFormat, type TextFormat } from './recognise.js';
import { atOnce, type Steps } from './slices.js';

const NESTING = 256;
const XML_ONLY: TextFormat[] = ['xml'];
const OPENS_AS_DATA = /^\s*(?:\{|\[\s*[{["]|<\?xml)/;

/** The formats to try, in order. Brackets outweigh any label; a resemblance to CSV or a form only a doubtful one. */
function candidates(text: string, labelled: TextFormat | undefined): TextFormat[] {
  const seen = recogniseFormat(text, labelled);
  if (seen === 'html') return [seen];
  if (seen === 'json' || seen === 'ndjson' || seen === 'xml') {
    if (labelled === 'csv') return [seen, labelled];
    return labelled === 'text' && !OPENS_AS_DATA.test(text) ? [seen, labelled] : [seen];
  }
  if (labelled === 'csv' || labelled === 'form') return [labelled];
  if (labelled === 'json' || labelled === 'ndjson' || labelled === 'xml') return seen ? [labelled, seen] : [labelled];
  return seen ? [seen, 'text'] : ['text'];
}

export function replyText(bytes: Uint8Array, contentType: string | undefined, charset?: string): string {
  return decodeText(bytes, parseMediaType(contentType).charset ?? charset);
}

function* decodeReply(bytes: Uint8Array, essence: string, charset: string | undefined): Steps<string> {
  try {
    return yield* decodeInSteps(bytes, charset);
  } catch (error) {
    checkIsText(bytes, essence, undefined);
    throw error;
  }
}

/**
 * Reads a reply by its media type or, where that is missing or wrong, by its bytes.
 * `admit` is told each format before it is tried, and throws if there is no room to parse it.
 */
export function* readReplyInSteps(
  bytes: Uint8Array,
  contentType: string | undefined,
  defaultCharset?: string,
  admit?: (format: TextFormat) => Steps<void>,
): Steps<Content> {
  const { essence, charset = defaultCharset } = parseMediaType(contentType);
  const isPackage = essence === 'multipart/related' && bytes.length > 0 && hasXmlRoot(contentType as string);
  if (isPackage && admit) yield* admit('xml');
  const text = isPackage
    ? yield* unpackMtom(bytes, contentType as string, charset)
    : yield* decodeReply(bytes, essence, charset);
  if (text.trim() === '') return { body: undefined, format: 'empty' };
  let firstRefusal: unknown;
  for (const format of isPackage ? XML_ONLY : candidates(text, formatOfMediaType(essence))) {
    // The other formats' parsers take no binary data, so their replies need no check.
    if (format === 'text' || format === 'csv' || format === 'form') checkIsText(bytes, essence, text);
    if (admit) yield* admit(format);
    try {
      const content = yield* readText(text, format, { nesting: NESTING, charset });
      return content.format === 'xml' && content.body === ''
        ? { ...content, body: undefined, format: 'empty' }
        : content;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      firstRefusal ??= error;
    }
  }
  if (!isPackage) checkIsText(bytes, essence, text);
  throw firstRefusal;
}

export function readReply(...reply: Parameters<typeof readReplyInSteps>): Content {
  return atOnce(readReplyInSteps(...reply));
}
