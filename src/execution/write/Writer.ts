import type { LoadedRow } from '../load/LoadedRow.js';
import type { PlannedField } from '../plan/Plan.js';

/** Builds a result, in the order of its text. `Part` stands for a value that has been written or begun. */
export interface Writer<Part, Result = unknown> {
  leaf(value: unknown): Part;
  startObject(): Part;
  startField(field: PlannedField): void;
  endField(object: Part, field: PlannedField, value: Part): void;
  endObject(): void;
  startList(): Part;
  startItem(index: number): void;
  endItem(list: Part, item: Part): void;
  endList(): void;
  /** Takes back an object or a list that turns out to be null. */
  discard(part: Part): void;
  /** Hears of a shared row that has just been written. */
  keep(row: LoadedRow, object: Part): void;
  /** Writes a shared row as it was written before, if it can. */
  repeat(row: LoadedRow): Part | undefined;
  /** Finishes with the values that it has been given, which may change from now on. */
  settle?(): void | Promise<void>;
  /** Gives the result, once its root has been written. */
  finish(root: Part): Result;
}
