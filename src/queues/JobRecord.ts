import type { IncomingHttpHeaders } from 'node:http';
import { readJson, writeJson } from '../formats/json.js';
import type { Row } from '../formats/values.js';

const FORMAT_VERSION = 1;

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
export interface JobData {
  version: number;
  record: string;
}

export function encodeJob(record: JobRecord): JobData {
  return { version: FORMAT_VERSION, record: writeJson(record) };
}

/** Undefined for a job that a newer release stored. */
export function decodeJob({ version, record }: JobData): JobRecord | undefined {
  return version === FORMAT_VERSION ? (readJson(record) as JobRecord) : undefined;
}
