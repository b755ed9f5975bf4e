import { once } from 'node:events';
import { formatProblem } from '../../errors/PayloadError.js';
import { writeJson } from '../../formats/json.js';
import { type Job, openFailed } from './failedRows.js';
import type { Input } from './input.js';
import { createPoster, type Endpoint, MAY_HAVE_RUN } from './post.js';
import { createProgress } from './progress.js';

const MOST_SHOWN = 50;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface SendOptions extends Endpoint {
  concurrency: number;
  failed?: string;
}

/** Sends the operations and prints their results. However it ends, each row has succeeded or is in the failed file. */
export async function sendAll(jobs: readonly Job[], input: Input, options: SendOptions): Promise<void> {
  const file = openFailed(input, options.failed);
  const [post, progress] = [createPoster(options), createProgress(jobs.length, process.stderr)];
  const running = new Set<number>();
  const rowOf = (index: number): number => jobs[index]?.row ?? index + 1;
  const keep = (index: number, why: string): void => file.add(jobs[index] as Job, rowOf(index), why);
  let [next, succeeded, failed, unsent, stopping] = [0, 0, 0, 0, false];
  let drained: Promise<unknown> | undefined;

  function say(line: string): void {
    progress.clear();
    // A server's message must not drive the terminal.
    console.error(line.replace(/\p{Cc}+/gu, ' '));
  }

  function fail(index: number, message: string): void {
    keep(index, message);
    if (++failed <= MOST_SHOWN) say(formatProblem({ row: rowOf(index), path: '', message }));
    else if (failed === MOST_SHOWN + 1) say(`Further failures are only written to ${file.name}.`);
  }

  function keepUnsent(): void {
    for (; next < jobs.length; next++, unsent++) keep(next, 'not sent.');
  }

  function interrupt(): void {
    if (stopping) process.exit(1);
    stopping = true;
    keepUnsent();
    say(`Stopping once the ${running.size} under way have answered. Ctrl-C again stops at once.`);
  }

  // Also runs on exit, which a closed pipe or a second Ctrl-C brings early.
  function finish(): void {
    for (const index of running) fail(index, `stopped before its answer came. ${MAY_HAVE_RUN}`);
    keepUnsent();
    file.close();
    say(`${succeeded} succeeded, ${failed} failed${unsent > 0 ? `, ${unsent} not sent` : ''}.`);
    if (failed + unsent === 0) return;
    say(`Those rows are in ${file.name}. To send them again, give that file to the same command.`);
    process.exitCode = 1;
  }

  async function work(): Promise<void> {
    while (next < jobs.length) {
      const index = next++;
      running.add(index);
      const { failure, ...result } = await post(jobs[index] as Job);
      running.delete(index);
      if (failure === undefined) succeeded++;
      else fail(index, failure);
      if (process.stdout.isTTY) progress.clear();
      const errors = result.errors ?? (failure === undefined ? undefined : [{ message: failure }]);
      if (!process.stdout.write(`${writeJson({ row: rowOf(index), data: result.data, errors })}\n`))
        drained ??= once(process.stdout, 'drain').then(() => (drained = undefined));
      progress.show(succeeded + failed, failed);
      await drained;
    }
  }

  for (const signal of SIGNALS) process.on(signal, interrupt);
  process.on('exit', finish);
  progress.show(0, 0);
  await Promise.all(Array.from({ length: Math.min(options.concurrency, jobs.length) }, work));
  process.off('exit', finish);
  for (const signal of SIGNALS) process.off(signal, interrupt);
  finish();
}
