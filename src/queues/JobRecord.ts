import type { IncomingHttpHeaders } from 'node:http';
import { readJsonInSteps } from '../formats/json.js';
import { piecesOf } from '../formats/longText.js';
import { inSlices, type Steps } from '../formats/slices.js';
import type { Row } from '../formats/values.js';
import { writeJsonInSteps } from '../formats/writeJsonInSteps.js';

/** BullMQ reads and writes a job's data in one go, so a longer record is kept beside it, in parts of this length. */
const PART_LENGTH = 1024 * 1024;

/** A stored job. It holds its whole operation, so it still runs after its route has been changed or removed. */
export interface JobRecord {
  address: string;
  operation: string;
  query: string;
  variables: Row;
  rootKeys: string[];
  target?: string;
  requestId: string;
  idempotencyKey: string;
  auth?: Row;
  /** Those that a source forwards, and the trace. */
  headers: IncomingHttpHeaders;
  contentType?: string;
  payload?: string;
  payloadBase64?: string;
}

/** The record is text inside BullMQ's JSON, which would round its exact numbers. */
interface WholeData {
  version: 1;
  record: string;
}

/** The record's parts are the lines of the job's log, which BullMQ keeps and removes with the job. */
interface PartedData extends Pick<JobRecord, 'address' | 'requestId'> {
  version: 2;
  parts: number;
}

export type JobData = WholeData | PartedData;

export interface EncodedJob {
  data: JobData;
  /** Each opens with its number, since a line that is sent again after a lost connection is there twice. */
  lines: string[];
  length: number;
}

/** Gives one line of a job's log, or undefined past the last. */
export type ReadLine = (index: number) => Promise<string | undefined>;

export function* encodeJob(record: JobRecord): Steps<EncodedJob> {
  const text = yield* writeJsonInSteps(record);
  const { length } = text;
  if (length <= PART_LENGTH) return { data: { version: 1, record: text }, lines: [], length };
  yield;
  const lines = Array.from(piecesOf(text, PART_LENGTH), (part, index) => `${index} ${part}`);
  const { address, requestId } = record;
  return { data: { version: 2, parts: lines.length, address, requestId }, lines, length };
}

export class LostPartsError extends Error {}

async function joinParts(count: number, readLine: ReadLine): Promise<string> {
  let text = '';
  for (let index = 0, parts = 0; parts < count; index++) {
    const line = await readLine(index);
    if (line === undefined) throw new LostPartsError(`Redis has ${parts} of the job's ${count} parts.`);
    const opening = `${parts} `;
    if (!line.startsWith(opening)) continue;
    text += line.slice(opening.length);
    parts++;
  }
  return text;
}

/** Undefined for a job that a newer release stored. */
export async function decodeJob(data: JobData, readLine: ReadLine): Promise<JobRecord | undefined> {
  if (data.version !== 1 && data.version !== 2) return undefined;
  const text = data.version === 1 ? data.record : await joinParts(data.parts, readLine);
  return (await inSlices(readJsonInSteps(text))) as JobRecord;
}

/** What the log says of a job. */
export function originOfJob(data: JobData): Partial<Pick<JobRecord, 'address' | 'requestId'>> {
  return data.version === 1 ? JSON.parse(data.record) : data;
}
