/** Work that can be put down at each `yield`. Work on a small input has none, or next to none. */
export type Steps<T> = Generator<void, T, void>;

/** Once it has a reason, the work is given up with that error. */
export interface Stop {
  readonly reason?: Error;
}

/** How long work may run before other requests get their turn. */
export const SLICE_MS = 10;
/** A text or a body of this length is quick to read in one go, in any format. */
export const PIECE_LENGTH = 65_536;

// Browsers have only the timer.
const schedule: (resume: () => void) => unknown = Reflect.get(globalThis, 'setImmediate') ?? setTimeout;

/** Lets other requests have their turn. */
export const nextTurn = (): Promise<void> => new Promise((resume) => schedule(resume));

export function atOnce<T>(steps: Steps<T>): T {
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}

function runSlice<T>(steps: Steps<T>): IteratorResult<void, T> {
  const end = performance.now() + SLICE_MS;
  let step = steps.next();
  while (!step.done && performance.now() < end) step = steps.next();
  return step;
}

async function runRest<T>(steps: Steps<T>, stop: Stop | undefined): Promise<T> {
  for (;;) {
    await nextTurn();
    if (stop?.reason) throw stop.reason;
    const step = runSlice(steps);
    if (step.done) return step.value;
  }
}

/** Runs work with a turn of the event loop after each slice. It gives a promise only if one slice is not enough. */
export function inSlices<T>(steps: Steps<T>, stop?: Stop): T | Promise<T> {
  const step = runSlice(steps);
  return step.done ? step.value : runRest(steps, stop);
}

const ITEMS_BETWEEN_LOOKS = 16;
/** Longer than a slice, so that a pause of the collector seldom parts a short list from the batches of its siblings. */
const FIRST_SLICE_MS = 40;

function* visitRest(start: number, count: number, visit: (index: number) => void): Steps<void> {
  for (let index = start; index < count; index++) {
    if (index % ITEMS_BETWEEN_LOOKS === 0) yield;
    visit(index);
  }
}

/** Calls `visit` with each index below `count`. It gives a promise only if that turns out to take long. */
export function eachInSlices(count: number, visit: (index: number) => void, stop?: Stop): Promise<void> | undefined {
  const end = count > ITEMS_BETWEEN_LOOKS ? performance.now() + FIRST_SLICE_MS : Infinity;
  for (let index = 0; index < count; index++) {
    const looks = index > 0 && index % ITEMS_BETWEEN_LOOKS === 0;
    if (looks && performance.now() > end) return runRest(visitRest(index, count, visit), stop);
    visit(index);
  }
  return undefined;
}
