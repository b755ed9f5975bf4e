#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ProjectError } from '../errors/ProjectError.js';
import { CommandError } from './CommandError.js';
import { createProgram } from './program.js';

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof ProjectError) {
    // Such as a wrong --dir or --route: there is nothing in the files to count.
    if (error.mistakes.length === 1 && error.mistakes[0]?.file === undefined) {
      console.error(`trestle: ${error.message}`);
      return 1;
    }
    const count = error.mistakes.filter(({ severity }) => severity === 'error').length;
    console.error(`${error.message}\n\n${count} mistake${count === 1 ? '' : 's'}.`);
    return 1;
  }
  // A system error, such as a folder that cannot be written, says enough without its stack.
  const isExpected = error instanceof CommandError || (error instanceof Error && 'syscall' in error);
  console.error(isExpected ? `trestle: ${error.message}` : error);
  return error instanceof CommandError ? error.status : 1;
}

// `trestle schema | head` is not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
// A project's own code may have left timers or connections open, so wait only for the output.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit();
