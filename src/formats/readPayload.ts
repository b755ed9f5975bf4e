import { PayloadError } from '../errors/PayloadError.js';
import { ValueError } from '../errors/ValueError.js';
import { readBinaryPayload } from './binaryPayload.js';
import { decodeInSteps } from './charset.js';
import { csvData } from './csvData.js';
import { SEP_LINE } from './csvLayout.js';
import { isLongText } from './longText.js';
import { isMarkdownTable, unfence } from './markdown.js';
import { parseMediaType } from './mediaType.js';
import { readMultipart } from './multipart.js';
import { checkJsonNestingInSteps } from './nesting.js';
import { type Content, type ReadOptions, readText } from './readText.js';
import { formatOfMediaType, recogniseFormat, type TextFormat } from './recognise.js';
import { checkTokensInSteps } from './size.js';
import { inSlices, type Steps } from './slices.js';

// The YAML parser holds some hundred times its input in memory.
const LONGEST_YAML = 1024 * 1024;
const UNLABELLED = ['', 'application/octet-stream', 'text/plain', 'text/markdown'];
const READABLE = 'JSON, NDJSON, XML, SOAP, a form, CSV, YAML or an .xlsx workbook';

const EXTENSIONS: Record<string, string> = {
  json: 'application/json',
  ndjson: 'application/x-ndjson',
  jsonl: 'application/x-ndjson',
  xml: 'application/xml',
  csv: 'text/csv',
  tsv: 'text/csv',
  yaml: 'application/yaml',
  yml: 'application/yaml',
  form: 'application/x-www-form-urlencoded',
};

export function mediaTypeOfFile(name: string): string | undefined {
  const extension = name.slice(name.lastIndexOf('.') + 1).toLowerCase();
  return Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined;
}

function formatOfFence(language = ''): TextFormat | undefined {
  return formatOfMediaType(mediaTypeOfFile(language) ?? '');
}

/** A label is believed unless it says nothing, or is the form type that curl gives to everything. */
function chooseFormat(text: string, labelled: TextFormat | undefined): TextFormat {
  const seen = recogniseFormat(text, labelled);
  const isMarked = seen === 'json' || seen === 'ndjson' || seen === 'xml';
  if (labelled === 'json' && /^\s*\{.*\}\s*\n\s*\{/.test(text.slice(0, 100_000))) return 'ndjson';
  // A list that opens a line of its own, or is the only line, holds the rows and is not one of them.
  if (labelled === 'ndjson' && /^\[(?:[ \t]*[\r\n]|\s*\{[^\r\n]*$)/.test(text.trim())) return 'json';
  if (labelled === 'json' || labelled === 'xml' || labelled === 'ndjson')
    return isMarked || seen === 'html' ? seen : labelled;
  if (labelled === 'csv' || labelled === 'yaml') return labelled;
  if (SEP_LINE.test(text) && /[\r\n]/.test(text.trim())) return 'csv';
  if (!isMarked && isMarkdownTable(text)) return 'csv';
  // curl -d takes the line breaks out of a file, which leaves this.
  if (labelled === 'form' && /^"?sep=([,;\t|])[^&=]*\1[^&]*$/i.test(text.slice(0, 100_000)))
    throw new ValueError('the table has no line breaks, so it has no rows. With curl, use --data-binary and not -d.');
  if (labelled === 'form' && !isMarked && (/^[^\s,;]*=/.test(text) || !/[\r\n]/.test(text.trim()))) return 'form';
  if (seen) return seen;
  const start = text
    .slice(0, 5000)
    .replace(/^\s*#.*/gm, '')
    .trimStart();
  const [first = '', second = ''] = start.split(/[\r\n]+/, 2);
  if (/^(?:---|%YAML|- |["\w-]+:(?: |$))/.test(first) && !/^[^:]*[,;\t]/.test(second)) return 'yaml';
  return /[\r\n]/.test(start.trimEnd()) ? 'csv' : 'text';
}

async function read(bytes: Uint8Array, contentType: string | undefined, options: ReadOptions): Promise<Content> {
  const binary = readBinaryPayload(bytes, contentType, options);
  if (binary) return binary;
  if (bytes.length === 0) return { body: undefined, format: 'empty' };
  const { essence, charset = options.charset } = parseMediaType(contentType);
  if (essence === 'multipart/form-data')
    return {
      body: await readMultipart(bytes, contentType ?? '', options.nesting, charset, options.stop),
      format: 'multipart',
    };
  const labelled = formatOfMediaType(essence);
  if ((labelled === undefined || labelled === 'html') && !UNLABELLED.includes(essence)) {
    throw new PayloadError(415, `A payload cannot be ${essence.slice(0, 100)}. Send ${READABLE}.`);
  }
  const content = await inSlices(readEncoded(bytes, labelled, { ...options, charset }), options.stop);
  if (content.format !== 'yaml') return content;
  const { readYaml } = await import('./yaml.js');
  return { format: 'yaml', body: await inSlices(readYaml(content.body as string, options.nesting), options.stop) };
}

function hasFieldOnNewLine(form: string): boolean {
  return (form.includes('\n') || form.includes('\r')) && /[\r\n][\w.[\]%-]+=/.test(form);
}

/** Reads a payload that is text. YAML is left as text, since its parser is loaded on first use. */
function* readEncoded(bytes: Uint8Array, labelled: TextFormat | undefined, options: ReadOptions): Steps<Content> {
  const decoded = yield* decodeInSteps(bytes, options.charset);
  if (isLongText(decoded)) yield;
  const block = unfence(decoded);
  const text = block?.text ?? decoded;
  if (text.trim() === '') return { body: undefined, format: 'empty' };
  const format = chooseFormat(text, formatOfFence(block?.language) ?? labelled);
  if (format === 'json' || format === 'ndjson') yield* checkJsonNestingInSteps(text, options.nesting);
  if (format === 'yaml' && bytes.length > LONGEST_YAML)
    throw new PayloadError(
      413,
      `The YAML has ${bytes.length} bytes, and the limit for YAML is ${LONGEST_YAML}. Send JSON or CSV.`,
    );
  yield* checkTokensInSteps(text, format, options);
  if (format === 'form' && hasFieldOnNewLine(text.trim()))
    throw new ValueError('a form is one line, with "&" between its fields. Write a line break in a value as %0A.');
  if (format === 'yaml') return { body: text, format };
  if (format === 'csv') return { format, body: yield* csvData(text, options) };
  const content = yield* readText(text, format, options);
  return content.soap && text.includes('mustUnderstand') ? { ...content, envelope: text } : content;
}

/** Reads what a client sent, or rejects with a `PayloadError` that says why it cannot. */
export async function readPayload(
  bytes: Uint8Array,
  contentType: string | undefined,
  options: ReadOptions,
): Promise<Content> {
  try {
    return await read(bytes, contentType, options);
  } catch (error) {
    throw error instanceof ValueError ? new PayloadError(400, `The payload cannot be read: ${error.message}`) : error;
  }
}
