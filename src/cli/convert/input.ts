import fs from 'node:fs';
import { readFile } from '../arguments.js';
import { CommandError } from '../CommandError.js';

export interface Input {
  bytes: Uint8Array;
  /** Undefined for standard input. */
  file?: string;
  /** Tells the file under any other name, also where it was redirected to standard input. */
  stats: fs.Stats;
}

export async function readInput(file: string | undefined): Promise<Input> {
  if (file !== undefined && file !== '-') return { file, bytes: readFile(file), stats: fs.statSync(file) };
  if (file === undefined && process.stdin.isTTY)
    throw new CommandError('name a file to convert, or pipe one to standard input.', 2);
  const stats = fs.fstatSync(0);
  return { stats, bytes: Buffer.concat(await process.stdin.toArray()) };
}
