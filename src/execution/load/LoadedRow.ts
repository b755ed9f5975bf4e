import type { ResponsePath } from 'graphql';
import type { Stop } from '../../formats/slices.js';
import type { Row } from '../../formats/values.js';
import type { ExecutionContext } from '../ExecutionContext.js';
import type { Origin } from '../origins/Origin.js';
import type { Branch, Plan } from '../plan/Plan.js';

/** One run of one plan. */
export interface PlanRun {
  plan: Plan;
  execution: ExecutionContext;
  /** Coerced. */
  variables: Row;
  rootValue: unknown;
  /** About how many values the lists that have been loaded hold. */
  size: number;
}

/** Stops a query whose client has gone. A mutation runs to its end. */
export function stopOf({ plan, execution }: PlanRun): Stop | undefined {
  return plan.operation.operation === 'query' ? execution.incoming.gone : undefined;
}

/** Why a query's work is for nobody, if it is. */
export const abandonment = (run: PlanRun): Error | undefined => stopOf(run)?.reason;

const NO_VALUES: unknown[] = [];

/** A row as its service sent it, with the values of its branch's loaded fields. */
export class LoadedRow {
  readonly row: unknown;
  readonly origin: Origin;
  readonly branch: Branch;
  /** Undefined where nothing below needs it. */
  readonly path: ResponsePath | undefined;
  /** By slot: null, an `Error`, a serialized leaf, a `LoadedRow`, or a list of those. */
  readonly values: unknown[];
  /** It stands in several places of the result. */
  isShared = false;

  constructor(row: unknown, origin: Origin, branch: Branch, path: ResponsePath | undefined) {
    this.row = row;
    this.origin = origin;
    this.branch = branch;
    this.path = path;
    this.values = branch.loaded.length === 0 ? NO_VALUES : new Array(branch.loaded.length);
  }
}
