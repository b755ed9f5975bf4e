import type { GraphQLError } from 'graphql';
import { inSlices, type Steps } from '../formats/slices.js';
import { abandonment, LoadedRow, type PlanRun } from './load/LoadedRow.js';
import { loadBranches, loadField } from './load/loadField.js';
import { NO_ORIGIN } from './origins/Origin.js';
import { FAILED, ResultWalk } from './write/ResultWalk.js';
import type { Writer } from './write/Writer.js';

export interface Written<Result> {
  data: Result;
  errors: readonly GraphQLError[];
  /** Of all errors, listed or not. */
  errorCount: number;
}

const NO_ERRORS: readonly GraphQLError[] = [];
/** A result with more values than this is written in slices. */
const LARGE_SIZE = 50_000;

function finish<Part, Result>(root: Part, walk: ResultWalk<Part>, writer: Writer<Part, Result>): Written<Result> {
  const { errorCount } = walk;
  return { data: writer.finish(root), errors: errorCount === 0 ? NO_ERRORS : walk.errors, errorCount };
}

/** Each field is written before the next runs, since that one may change its rows. */
async function runInSeries<Part, Result>(
  root: LoadedRow,
  run: PlanRun,
  walk: ResultWalk<Part>,
  writer: Writer<Part, Result>,
): Promise<Written<Result>> {
  let object: Part | undefined;
  for (const field of root.branch.fields) {
    const settling = writer.settle?.();
    if (settling) await settling;
    if (field.slot >= 0) await loadField(field, [root], run);
    object ??= writer.startObject();
    const isWritten =
      run.size > LARGE_SIZE
        ? await inSlices(walk.writeFieldInSteps(object, root, field))
        : walk.writeField(object, root, field);
    if (isWritten) continue;
    writer.discard(object);
    return finish(walk.writeNull(0), walk, writer);
  }
  object ??= writer.startObject();
  writer.endObject();
  return finish(object, walk, writer);
}

function* writeInSteps<Part, Result>(
  root: LoadedRow,
  run: PlanRun,
  walk: ResultWalk<Part>,
  writer: Writer<Part, Result>,
): Steps<Written<Result>> {
  const steps = walk.writeRowInSteps(root);
  // Marks the start, so that all can be taken back.
  const whole = writer.startList();
  writer.discard(whole);
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return finish(step.value === FAILED ? walk.writeNull(0) : step.value, walk, writer);
    yield;
    const gone = abandonment(run);
    if (!gone) continue;
    writer.discard(whole);
    return finish(walk.writeFailure(gone), walk, writer);
  }
}

/** Loads a plan and writes its result. It gives a promise only if there is something to wait for. */
export function runPlan<Part, Result>(
  run: PlanRun,
  writer: Writer<Part, Result>,
): Written<Result> | Promise<Written<Result>> {
  const type = run.plan.operation.operation;
  // A query lists only the cause of each null. What a mutation's other fields did is news even then.
  const walk = new ResultWalk(writer, run.execution, type !== 'query');
  let root: LoadedRow;
  try {
    root = new LoadedRow(run.rootValue, NO_ORIGIN, run.plan.root(), undefined);
  } catch (error) {
    return finish(walk.writeFailure(error), walk, writer);
  }
  if (type === 'mutation') return runInSeries(root, run, walk, writer);

  const write = (): Written<Result> | Promise<Written<Result>> => {
    // Its calls have been given up, and to word an error for each of their rows would be work for nobody.
    const gone = abandonment(run);
    if (gone) return finish(walk.writeFailure(gone), walk, writer);
    if (run.size > LARGE_SIZE) return inSlices(writeInSteps(root, run, walk, writer));
    const data = walk.writeRow(root);
    return finish(data === FAILED ? walk.writeNull(0) : data, walk, writer);
  };
  const loading = loadBranches([[root.branch, [root]]], run);
  return loading ? loading.then(write) : write();
}
