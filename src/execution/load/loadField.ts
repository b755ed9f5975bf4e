import { GraphQLError, type GraphQLObjectType, type GraphQLResolveInfo, type ResponsePath } from 'graphql';
import { isIterableObject } from 'graphql/jsutils/isIterableObject.js';
import { toError } from 'graphql/jsutils/toError.js';
import { inSlices, type Steps } from '../../formats/slices.js';
import { isRow, type Row } from '../../formats/values.js';
import { isThenable, originFor } from '../CompiledField.js';
import type { Origin } from '../origins/Origin.js';
import type { Branch, PlannedField, Selection, Wrapping } from '../plan/Plan.js';
import { concreteType } from './concreteType.js';
import { abandonment, LoadedRow, type PlanRun, stopOf } from './LoadedRow.js';
import { serializeLeaf } from './serializeLeaf.js';

/** One field of one parent. */
interface Cell {
  parent: LoadedRow;
  origin: Origin;
  path: ResponsePath | undefined;
  info: GraphQLResolveInfo | undefined;
}

const NO_PATH: ResponsePath = { prev: undefined, key: '', typename: undefined };

/** Rows that are loaded in one go. The keys of one go share their batches, so this is a multiple of the usual sizes. */
const ROWS_AT_ONCE = 10_000;

/** Undefined if there was nothing to wait for. It never rejects: a failure is left in the place of its value. */
export type Loading = Promise<unknown> | undefined;

/** Loads a field for all its parents at once, and then what is selected below it, for all the rows that it gave. */
export function loadField(field: PlannedField, parents: readonly LoadedRow[], run: PlanRun): Loading {
  return new FieldLoad(field, run).load(parents);
}

/** Branches do not wait for each other. */
export function loadBranches(branches: Iterable<[Branch, readonly LoadedRow[]]>, run: PlanRun): Loading {
  const loadings: Promise<unknown>[] = [];
  for (const [{ loaded }, rows] of branches) {
    for (const field of loaded) {
      const loading = loadField(field, rows, run);
      if (loading) loadings.push(loading);
    }
  }
  return loadings.length > 1 ? Promise.all(loadings) : loadings[0];
}

const nothing = (): void => {};

function* loadInSteps(count: number, load: (index: number) => void, run: PlanRun): Steps<void> {
  for (let start = 0; start < count && !abandonment(run); start += ROWS_AT_ONCE) {
    for (let index = start; index < Math.min(count, start + ROWS_AT_ONCE); index++) load(index);
    yield;
  }
}

class FieldLoad {
  readonly #field: PlannedField;
  readonly #run: PlanRun;
  readonly #hasPaths: boolean;
  #args: Row | undefined;
  #sourceOrigin: Origin | undefined;
  #sharedInfo: GraphQLResolveInfo | undefined;
  #unsettled = 0;
  #onSettled: (() => void) | undefined;
  /** Parents that ask for the same thing are given one promise. */
  #waiting: Map<PromiseLike<unknown>, Cell[]> | undefined;
  #shared: Map<unknown, LoadedRow> | undefined;
  #children: Map<Branch, LoadedRow[]> | undefined;

  constructor(field: PlannedField, run: PlanRun) {
    this.#field = field;
    this.#run = run;
    this.#hasPaths = field.needsPath || run.execution.observation !== undefined;
  }

  load(parents: readonly LoadedRow[]): Loading {
    const { compiled, needsPath, selection } = this.#field;
    if (compiled.source !== undefined) {
      this.#sourceOrigin = this.#run.execution.originOf(compiled.source);
      if (parents.length > 1) this.#waiting = new Map();
      if (parents.length > 1 && selection && !needsPath) this.#shared = new Map();
    }
    if (compiled.needsSelection) this.#sharedInfo = this.#infoAt(NO_PATH);
    if (compiled.producedBy === undefined) this.#readAll(parents);
    else if (parents.length > ROWS_AT_ONCE) this.#produceInSlices(parents);
    else for (const parent of parents) this.#produce(parent);
    if (this.#unsettled === 0) return this.#loadChildren();
    return new Promise((resolve) => {
      this.#onSettled = () => resolve(this.#loadChildren());
    });
  }

  /** For a field that makes no call, and so has no batch to keep together. */
  #readAll(parents: readonly LoadedRow[]): void {
    this.#byTheClock(parents.length, (index) => this.#produce(parents[index] as LoadedRow));
  }

  #byTheClock(count: number, load: (index: number) => void): void {
    const rest = this.#run.execution.pace.each(count, load, stopOf(this.#run));
    if (rest) this.#wait(rest, nothing, nothing);
  }

  #produceInSlices(parents: readonly LoadedRow[]): void {
    const produce = (index: number): void => this.#produce(parents[index] as LoadedRow);
    const rest = inSlices(loadInSteps(parents.length, produce, this.#run));
    if (rest) this.#wait(rest, nothing, nothing);
  }

  #loadChildren(): Loading {
    return this.#children && loadBranches(this.#children, this.#run);
  }

  #wait<T>(promise: PromiseLike<T>, onValue: (value: T) => void, onError: (error: unknown) => void): void {
    this.#unsettled++;
    Promise.resolve(promise).then(
      (value) => {
        onValue(value);
        if (--this.#unsettled === 0) this.#onSettled?.();
      },
      (error) => {
        onError(error);
        if (--this.#unsettled === 0) this.#onSettled?.();
      },
    );
  }

  #produce(parent: LoadedRow): void {
    const { compiled, responseKey, parentType, slot } = this.#field;
    const { execution } = this.#run;
    const path = this.#hasPaths ? { prev: parent.path, key: responseKey, typename: parentType.name } : undefined;
    const origin = originFor(compiled, parent.row, execution, parent.origin);
    const info = compiled.needsInfo ? this.#infoAt(path as ResponsePath) : this.#sharedInfo;
    const cell: Cell = { parent, origin, path, info };
    try {
      const value = compiled.produce(parent.row, this.#arguments(), execution, origin, info);
      if (isThenable(value)) this.#coerceOnceSettled(cell, value);
      else this.#coerce(cell, value);
    } catch (error) {
      parent.values[slot] = toError(error);
      if (compiled.source === undefined || compiled.producedBy === 'event') return;
      const field = `${parentType.name}.${compiled.definition.name}`;
      execution.observation?.onSkip({ reason: 'refused', field, source: compiled.source, error });
    }
  }

  /** A resolver may change its arguments, so each call gets its own. */
  #arguments(): Row {
    const { compiled, argumentsOf } = this.#field;
    if (!this.#args || compiled.needsInfo) this.#args = argumentsOf(this.#run.variables);
    return this.#args;
  }

  #infoAt(path: ResponsePath): GraphQLResolveInfo {
    const { compiled, nodes, parentType } = this.#field;
    const { plan, rootValue, variables } = this.#run;
    return {
      fieldName: compiled.definition.name,
      fieldNodes: nodes,
      returnType: compiled.definition.type,
      parentType,
      path,
      schema: plan.graph.schema,
      fragments: plan.fragments,
      rootValue,
      operation: plan.operation,
      variableValues: variables,
    };
  }

  #coerceOnceSettled(cell: Cell, promise: PromiseLike<unknown>): void {
    const earlier = this.#waiting?.get(promise);
    if (earlier) earlier.push(cell);
    else this.#awaitFor([cell], promise);
  }

  #awaitFor(cells: Cell[], promise: PromiseLike<unknown>): void {
    this.#waiting?.set(promise, cells);
    // A parent of a later slice may be given the promise after it has settled, and must then wait for it anew.
    const coerceAll = (value: unknown): void => {
      this.#waiting?.delete(promise);
      this.#coerceAll(cells, value);
    };
    this.#wait(promise, coerceAll, (error) => {
      this.#waiting?.delete(promise);
      const { compiled, slot } = this.#field;
      try {
        if (!compiled.recover) throw error;
        coerceAll(compiled.recover(error));
      } catch (unrecovered) {
        for (const { parent } of cells) parent.values[slot] = toError(unrecovered);
      }
    });
  }

  #coerceAll(cells: readonly Cell[], value: unknown): void {
    const { compiled, slot } = this.#field;
    let shared: LoadedRow | undefined;
    for (const cell of cells) {
      const { values } = cell.parent;
      if (shared) {
        shared.isShared = true;
        values[slot] = shared;
        continue;
      }
      this.#coerce(cell, value);
      const loaded = values[slot];
      const isSameForAll = this.#shared && compiled.keepsRows && isRow(value);
      if (isSameForAll && loaded instanceof LoadedRow && loaded.row === value) shared = loaded;
    }
  }

  #coerce(cell: Cell, produced: unknown): void {
    const { compiled, wrapping, slot } = this.#field;
    const { parent, origin, path } = cell;
    try {
      const value = compiled.coerce(produced, parent.row, this.#run.execution, origin);
      this.#complete(cell, wrapping, value, path, parent.values, slot);
    } catch (error) {
      parent.values[slot] = toError(error);
    }
  }

  /** Puts a value, or its failure, at `holder[index]`, now or once it is known. */
  #complete(
    cell: Cell,
    wrapping: Wrapping,
    value: unknown,
    path: Cell['path'],
    holder: unknown[],
    index: number,
  ): void {
    const { leafType, selection } = this.#field;
    try {
      if (value === undefined || value === null || value instanceof Error) holder[index] = value ?? null;
      else if (isThenable(value)) this.#completeLater(cell, wrapping, value, path, holder, index);
      else if (wrapping.item) holder[index] = this.#completeList(cell, wrapping.item, value, path);
      else if (leafType) holder[index] = serializeLeaf(leafType, value);
      else {
        const { type } = selection as Selection;
        const found = concreteType(type, value, this.#field, this.#run, cell.info as GraphQLResolveInfo);
        if (isThenable(found)) this.#addRowLater(cell, found, value, path, holder, index);
        else holder[index] = this.#addRow(cell, found, value, path);
      }
    } catch (error) {
      holder[index] = toError(error);
    }
  }

  // These two stand apart because a function that has a closure in it allocates on every call.
  #completeLater(
    cell: Cell,
    wrapping: Wrapping,
    value: PromiseLike<unknown>,
    path: Cell['path'],
    holder: unknown[],
    index: number,
  ): void {
    this.#fill(holder, index, value, (settled) => this.#complete(cell, wrapping, settled, path, holder, index));
  }

  #addRowLater(
    cell: Cell,
    type: PromiseLike<GraphQLObjectType>,
    row: unknown,
    path: Cell['path'],
    holder: unknown[],
    index: number,
  ): void {
    this.#fill(holder, index, type, (settled) => {
      holder[index] = this.#addRow(cell, settled, row, path);
    });
  }

  #fill<T>(holder: unknown[], index: number, promise: PromiseLike<T>, put: (value: T) => void): void {
    const fail = (error: unknown): void => {
      holder[index] = toError(error);
    };
    this.#wait(promise.then(put), nothing, fail);
  }

  #completeList(cell: Cell, wrapping: Wrapping, list: unknown, path: Cell['path']): unknown[] {
    const { parentType, compiled } = this.#field;
    if (!isIterableObject(list))
      throw new GraphQLError(
        `Expected Iterable, but did not find one for field "${parentType.name}.${compiled.definition.name}".`,
      );
    const items = Array.isArray(list) ? list.slice() : Array.from(list);
    this.#byTheClock(items.length, (index) => this.#completeItem(cell, wrapping, items, index, path));
    const first: unknown = items[0];
    this.#run.size += items.length * (first instanceof LoadedRow ? first.branch.fields.length : 1);
    return items;
  }

  #completeItem(cell: Cell, wrapping: Wrapping, items: unknown[], index: number, path: Cell['path']): void {
    this.#complete(cell, wrapping, items[index], path && { prev: path, key: index, typename: undefined }, items, index);
  }

  #addRow(cell: Cell, type: GraphQLObjectType, row: unknown, path: Cell['path']): LoadedRow {
    const known = this.#shared?.get(row);
    if (known) {
      known.isShared = true;
      return known;
    }
    const { plan, execution } = this.#run;
    const branch = plan.branchOf(this.#field.selection as Selection, type);
    const loaded = new LoadedRow(row, this.#sourceOrigin ?? cell.origin, branch, path);
    this.#shared?.set(row, loaded);
    if (path) execution.observation?.onRow(row, path);
    if (branch.loaded.length === 0) return loaded;
    this.#children ??= new Map();
    const siblings = this.#children.get(branch);
    if (siblings) siblings.push(loaded);
    else this.#children.set(branch, [loaded]);
    return loaded;
  }
}
