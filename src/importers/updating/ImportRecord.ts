import fs from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { messageOf, ValueError } from '../../errors/ValueError.js';
import { decodeText } from '../../formats/charset.js';

const VERSION = 1;

const flags = z.object({
  baseUrl: z.string().optional(),
  charset: z.string().optional(),
  only: z.array(z.string()).optional(),
  except: z.array(z.string()).optional(),
  mutations: z.boolean().optional(),
  protoPath: z.array(z.string()).optional(),
  readsAsQueries: z.boolean().optional(),
  /** The project was imported before names were shortened. */
  longNames: z.boolean().optional(),
});

// Texts are stored line by line, so that a review shows what the service changed.
const text = z.array(z.string()).transform((lines) => lines.join('\n'));

const record = z.object({
  version: z.literal(VERSION),
  /** Which importer read the document. */
  kind: z.string(),
  /** A URL without its secrets, or a path from the project's folder. */
  document: z.string(),
  headers: z.record(z.string(), z.string()),
  /** The names of what the download needs and no file may hold. */
  withheld: z.object({ headers: z.array(z.string()), query: z.array(z.string()), password: z.boolean().optional() }),
  flags,
  schema: text,
  datasource: text,
});

export type ImportFlags = z.infer<typeof flags>;

/** What an import read and wrote, from which an update tells the team's edits from the service's changes. */
export type ImportRecord = Omit<z.infer<typeof record>, 'version'>;

export const recordFile = (name: string): string => `imports/${name}.lock.json`;

export function printRecord({ schema, datasource, ...rest }: ImportRecord): string {
  const texts = { datasource: datasource.split('\n'), schema: schema.split('\n') };
  return `${JSON.stringify({ version: VERSION, ...rest, flags: flags.parse(rest.flags), ...texts }, undefined, 2)}\n`;
}

export function readRecord(dir: string, name: string): ImportRecord | undefined {
  const file = recordFile(name);
  if (!fs.existsSync(path.join(dir, file))) return undefined;
  const damaged = (why: string): ValueError =>
    new ValueError(`${file} is damaged (${why}). Restore it from version control, or delete it.`);
  let stored: { version?: unknown } | null;
  try {
    stored = JSON.parse(decodeText(fs.readFileSync(path.join(dir, file))));
  } catch (error) {
    throw damaged(messageOf(error));
  }
  if (typeof stored?.version === 'number' && stored.version > VERSION)
    throw new ValueError(`${file} has format version ${stored.version}, which needs a later release of Trestle.`);
  const { data, error } = record.safeParse(stored);
  if (!data) throw damaged(`${error.issues[0]?.path.join('.')}: ${error.issues[0]?.message}`);
  const { version: _version, ...rest } = data;
  return rest;
}
