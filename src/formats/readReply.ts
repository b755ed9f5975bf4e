import { PayloadError } from '../errors/PayloadError.js';
import { ValueError } from '../errors/ValueError.js';
import { decodeText } from './charset.js';
import { parseMediaType } from './mediaType.js';
import { type Content, readText } from './readText.js';
import { formatOfMediaType, recogniseFormat, type TextFormat } from './recognise.js';

const NESTING = 256;

/** The formats to try, in order. Brackets outweigh any label; a resemblance to CSV or a form only a doubtful one. */
function candidates(text: string, labelled: TextFormat | undefined): TextFormat[] {
  const seen = recogniseFormat(text, labelled);
  if (seen === 'html') return [seen];
  if (seen === 'json' || seen === 'ndjson' || seen === 'xml')
    return labelled === 'csv'
      ? [seen, labelled]
      : labelled === 'text' && !/^\s*(?:\{|\[\s*[{["]|<\?xml)/.test(text)
        ? [seen, labelled]
        : [seen];
  if (labelled === 'csv' || labelled === 'form') return [labelled];
  if (labelled === 'json' || labelled === 'ndjson' || labelled === 'xml') return seen ? [labelled, seen] : [labelled];
  return seen ? [seen, 'text'] : ['text'];
}

export function replyText(bytes: Uint8Array, contentType: string | undefined, charset?: string): string {
  return decodeText(bytes, parseMediaType(contentType).charset ?? charset);
}

/** Reads a reply by its media type or, where that is missing or wrong, by its bytes. */
export function readReply(bytes: Uint8Array, contentType: string | undefined, defaultCharset?: string): Content {
  const { essence, charset = defaultCharset } = parseMediaType(contentType);
  const text = decodeText(bytes, charset);
  if (text.trim() === '') return { body: undefined, format: 'empty' };
  let firstRefusal: unknown;
  for (const format of candidates(text, formatOfMediaType(essence))) {
    try {
      const content = readText(text, format, { nesting: NESTING, charset });
      return content.format === 'xml' && content.body === ''
        ? { ...content, body: undefined, format: 'empty' }
        : content;
    } catch (error) {
      if (error instanceof PayloadError) throw new ValueError('the form has too many fields.');
      if (!(error instanceof ValueError)) throw error;
      firstRefusal ??= error;
    }
  }
  throw firstRefusal;
}
