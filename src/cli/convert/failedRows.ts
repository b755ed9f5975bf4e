import fs from 'node:fs';
import path from 'node:path';
import { type DocumentNode, GraphQLError, getOperationAST, parse, validate } from 'graphql';
import { misfit, type Problem } from '../../errors/PayloadError.js';
import { writeJson } from '../../formats/json.js';
import { readPayload } from '../../formats/readPayload.js';
import { isRow, type Row } from '../../formats/values.js';
import { DEFAULT_NESTING, type Operation, type Target } from '../../payloads/convert/convertAgainst.js';
import { fieldsIn } from '../../payloads/selections.js';
import { CommandError } from '../CommandError.js';
import type { Input } from './input.js';

// Failed rows are kept as the operations that they became. Written back as CSV or XML, a part of a file could be read
// differently from the whole: it might fit another field, or lack the cell that showed its decimal mark.

/** An operation to send. One that has failed before keeps the number of its row in the first file. */
export type Job = Operation & { row?: number };

export interface FailedFile {
  name: string;
  add(job: Job, row: number, error: string): void;
  /** Removes the file if this run made it and no row failed. */
  close(): void;
}

export function isFailedFile(bytes: Uint8Array): boolean {
  return /^\s*\{\s*"failedRow"\s*:/.test(new TextDecoder().decode(bytes.subarray(0, 100)));
}

function rootNames(document: DocumentNode): string {
  return [...new Set(fieldsIn(document, getOperationAST(document)?.selectionSet).map(({ name }) => name.value))].join();
}

/** Any file can look like one of failed rows, so it may call only what the command line allows. */
function faultOf(query: string, { routes, schema = routes?.[0]?.schema, field }: Target): string | undefined {
  try {
    const document = parse(query);
    if (!schema) return undefined;
    const [invalid] = validate(schema, document);
    if (invalid) return invalid.message;
    const allowed = routes?.map((route) => rootNames(route.document)) ?? field?.split('.').slice(-1);
    return !allowed || allowed.includes(rootNames(document)) ? undefined : `does not call ${allowed.join(' or ')}.`;
  } catch (error) {
    if (error instanceof GraphQLError) return error.message;
    throw error;
  }
}

export async function readFailed(bytes: Uint8Array, target: Target): Promise<Job[]> {
  const { body } = await readPayload(bytes, 'application/x-ndjson', {
    nesting: 2 * (target.nesting ?? DEFAULT_NESTING),
  });
  const problems: Problem[] = [];
  const faults = new Map<string, string | undefined>();
  const jobs = (body as unknown[]).flatMap((line, index) => {
    const { failedRow, query, variables }: Row = isRow(line) ? line : {};
    if (typeof failedRow !== 'number' || typeof query !== 'string' || !isRow(variables)) {
      problems.push({ row: index + 1, path: '', message: 'needs "failedRow", "query" and "variables".' });
      return [];
    }
    if (!faults.has(query)) faults.set(query, faultOf(query, target));
    const message = faults.get(query);
    if (message) problems.push({ row: index + 1, path: 'query', message });
    return { row: failedRow, query, variables };
  });
  if (problems.length > 0) throw misfit(problems);
  return jobs;
}

/** A name that is not taken: beside the input if that can be written to, else in the working folder. */
function openNew({ file, stats }: Input): [string, number] {
  const { dir, name } = path.parse(file !== undefined && stats.isFile() ? file : 'stdin');
  const stem = name.replace(/\.failed(?:-\d+)?$/, '');
  for (let count = 1, folder = dir; ; ) {
    const candidate = path.join(folder, `${stem}.failed${count === 1 ? '' : `-${count}`}.ndjson`);
    try {
      return [candidate, fs.openSync(candidate, 'wx')];
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EEXIST') count++;
      else if (folder !== '') folder = '';
      else throw error;
    }
  }
}

/** Opened before anything is sent, so that no row fails with nowhere to go. */
export function openFailed(input: Input, chosen: string | undefined): FailedFile {
  const existing = chosen === undefined ? undefined : fs.statSync(chosen, { throwIfNoEntry: false });
  if (existing?.isFile() && existing.ino === input.stats.ino && existing.dev === input.stats.dev)
    throw new CommandError('--failed names the file that is being converted. Name another.', 2);
  let [name, descriptor, isEmpty] = ['', 0, true];
  try {
    [name, descriptor] = chosen === undefined ? openNew(input) : [chosen, fs.openSync(chosen, 'w')];
  } catch (error) {
    throw new CommandError(`failed rows could not be kept (${(error as Error).message}). Name a file with --failed.`);
  }
  return {
    name,
    add({ query, variables }, failedRow, error) {
      fs.writeFileSync(descriptor, `${writeJson({ failedRow, error, query, variables })}\n`);
      isEmpty = false;
    },
    close() {
      fs.closeSync(descriptor);
      if (isEmpty && !existing) fs.rmSync(name, { force: true });
    },
  };
}
