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

/** The work that has been put down. All of it shares one slice a turn, however much of it there is. */
const waiting: (() => void)[] = [];
let isTurnDue = false;

async function giveTurns(): Promise<void> {
  const end = performance.now() + SLICE_MS;
  for (let left = waiting.length; left > 0 && performance.now() < end; left--) {
    waiting.shift()?.();
    // The work that was resumed runs before this goes on.
    await undefined;
  }
  isTurnDue = waiting.length > 0;
  if (isTurnDue) schedule(giveTurns);
}

/** Lets other requests have their turn. */
export function nextTurn(): Promise<void> {
  if (!isTurnDue) schedule(giveTurns);
  isTurnDue = true;
  return new Promise((resume) => waiting.push(resume));
}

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

/** Runs work in slices, from the next turn on. */
export async function runRest<T>(steps: Steps<T>, stop: Stop | undefined): Promise<T> {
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

/** `map`, for a long list whose items may take steps of their own. */
export function* mapInSteps<Item, Result>(
  items: Iterable<Item>,
  change: (item: Item) => Steps<Result>,
  itemsInAStep = 64,
): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) if (results.push(yield* change(item)) % itemsInAStep === 0) yield;
  return results;
}
