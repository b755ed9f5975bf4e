import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { messageOf, ValueError } from '../../errors/ValueError.js';
import { decodeText } from '../../formats/charset.js';
import { isRow, type Row } from '../../formats/values.js';

export const VERSION = 1;

const row = z.custom<Row>(isRow, 'must be an object.');
const storedFailure = z.object({
  /** Without one, it is an error that the project's code wrote for the client. */
  code: z.string().optional(),
  message: z.string(),
  facts: row.optional(),
  /** None of the request reached the service. */
  unsent: z.boolean().optional(),
});
const answer = z
  .object({
    /** The writes that were made since the answer before it, each as its recording's name and its turn. */
    after: z.array(z.string()).optional(),
    /** How often it was given before the next one. Once, unless it says. */
    times: z.number().int().positive().optional(),
    reply: row.optional(),
    failure: storedFailure.optional(),
  })
  .refine(({ reply, failure }) => !reply !== !failure, 'needs either "reply" or "failure".');
const recording = z.object({
  version: z.literal(VERSION),
  request: z.custom<RecordedRequest>((value) => isRow(value) && typeof value.call === 'string', 'needs a "call".'),
  answers: z.array(answer).min(1),
});

/** All that tells a request from another. `call` names it for people. */
export type RecordedRequest = Row & { call: string };
export type StoredFailure = z.output<typeof storedFailure>;
export type Answer = z.output<typeof answer>;
/** One request, with each answer that it got in turn. */
export type Recording = z.output<typeof recording>;

/** The same for equal values, whatever the order of their keys. */
export function identityOf(value: unknown): string {
  return JSON.stringify(value, (_, item) =>
    isRow(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item,
  );
}

/** It is only for people. A replay goes by what a file holds. */
export function nameOf(request: RecordedRequest): string {
  const words = request.call.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const hash = createHash('sha256').update(identityOf(request)).digest('hex');
  return `${words.join('-').slice(0, 48)}-${hash.slice(0, 12)}`;
}

function readRecording(file: string): Recording {
  let content: unknown;
  try {
    content = JSON.parse(decodeText(fs.readFileSync(file)));
  } catch (error) {
    throw new ValueError(`${file} cannot be read: ${messageOf(error)}`);
  }
  if (!isRow(content) || content.version === undefined)
    throw new ValueError(`${file} is not a recording: it has no "version".`);
  if (content.version !== VERSION)
    throw new ValueError(
      `${file} has the format version ${JSON.stringify(content.version)}, and this Trestle reads version ${VERSION}. Upgrade Trestle, or record again.`,
    );
  const { data, error } = recording.safeParse(content);
  if (data) return data;
  throw new ValueError(`${file} is not a recording: ${error.issues[0]?.path.join('.')}: ${error.issues[0]?.message}`);
}

/** One source's recordings, by their files. */
export function readRecordings(folder: string): Map<string, Recording> {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).filter((name) => /^[^.].*\.json$/.test(name)) : [];
  const files = names.sort().map((name) => path.join(folder, name));
  return new Map(files.map((file) => [file, readRecording(file)]));
}

/** Whole or not at all, so that a run that is stopped leaves no half of a file. */
export function writeRecording(folder: string, content: Recording): void {
  fs.mkdirSync(folder, { recursive: true });
  const draft = path.join(folder, `.${crypto.randomUUID()}`);
  fs.writeFileSync(draft, `${JSON.stringify(content, undefined, 2)}\n`);
  fs.renameSync(draft, path.join(folder, `${nameOf(content.request)}.json`));
}
