import { isOfficeFile } from './binary.js';
import { parseMediaType } from './mediaType.js';
import { isProtobuf } from './protobuf/isProtobuf.js';
import type { Content, ReadOptions } from './readText.js';
import { inSlices, type Steps } from './slices.js';

/** Once read, a sheet is a table like that of a CSV file, and has its format. */
async function readWorkbookPayload(bytes: Uint8Array, options: ReadOptions): Promise<Content> {
  const { readWorkbook } = await import('./xlsx/readWorkbook.js');
  return { format: 'csv', body: await readWorkbook(bytes, options) };
}

/** Its values have their types, as those of JSON do. */
async function readProtobufPayload(steps: Steps<unknown>, { stop }: ReadOptions): Promise<Content> {
  return { format: 'json', body: await inSlices(steps, stop) };
}

/** Reads a workbook that a service sent. Any other zip file gives undefined. */
export async function readWorkbookReply(bytes: Uint8Array, mostBytes: number): Promise<Content | undefined> {
  const { readRepliedWorkbook } = await import('./xlsx/readWorkbook.js');
  const body = await readRepliedWorkbook(bytes, mostBytes);
  return body && { format: 'csv', body };
}

/** Reads a workbook or a protobuf message. Any other payload gives undefined, and waits for nothing. */
export function readBinaryPayload(
  bytes: Uint8Array,
  contentType: string | undefined,
  options: ReadOptions,
): Promise<Content> | undefined {
  if (isOfficeFile(bytes)) return readWorkbookPayload(bytes, options);
  const { protobuf } = options;
  if (!protobuf || !isProtobuf(bytes, parseMediaType(contentType).essence)) return undefined;
  return readProtobufPayload(protobuf(bytes, options), options);
}
