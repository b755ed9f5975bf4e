import { atOnce, type Steps } from '../../formats/slices.js';
import type { Row } from '../../formats/values.js';
import type { SourceOrigin } from './Origin.js';

/** A row that a source sent, and of which another is a copy. */
export interface Original {
  source: SourceOrigin;
  row: Row;
}

/** Calls `visit` with everything in a value, once each, and without recursion: JSON may be deeper than the stack. */
export function walk(value: unknown, visit: (part: unknown) => void): void {
  const seen = new Set<unknown>();
  const waiting = [value];
  while (waiting.length > 0) {
    const part = waiting.pop();
    if (seen.has(part) || ArrayBuffer.isView(part)) continue;
    seen.add(part);
    visit(part);
    if (typeof part === 'object' && part !== null) for (const child of Object.values(part)) waiting.push(child);
  }
}

const isObject = (value: unknown): value is Row => typeof value === 'object' && value !== null;
const markOf = ({ name }: SourceOrigin): symbol => Symbol.for(`trestle: from ${name}`);

/** An enumerable symbol goes with `{ ...row }`, and stays out of JSON. */
function* markRows(value: unknown, mark: symbol): Steps<void> {
  const waiting = isObject(value) ? [value] : [];
  for (let part = waiting.pop(), count = 1; part; part = waiting.pop(), count++) {
    if (count % 256 === 0) yield;
    const marked = part as Record<symbol, unknown>;
    if (marked[mark] === part || ArrayBuffer.isView(part) || !Object.isExtensible(part)) continue;
    if (!Array.isArray(part)) marked[mark] = part;
    for (const child of Array.isArray(part) ? part : Object.values(part)) if (isObject(child)) waiting.push(child);
  }
}

/**
 * The rows that resolvers have been given in one operation, so that they are known when they come back.
 * Most are never asked about, so they are only listed as they arrive.
 */
export class HandedRows {
  /** Whether the project's sources differ in style, so that it matters which one a value is from. */
  readonly stylesDiffer: boolean;
  readonly sources: SourceOrigin[] = [];
  readonly #unindexed: { value: unknown; source: SourceOrigin }[] = [];
  readonly #parts = new Map<SourceOrigin, Set<unknown>>();

  constructor(stylesDiffer: boolean) {
    this.stylesDiffer = stylesDiffer;
  }

  add(value: unknown, source: SourceOrigin): void {
    atOnce(this.addInSteps(value, source));
  }

  *addInSteps(value: unknown, source: SourceOrigin): Steps<void> {
    this.#unindexed.push({ value, source });
    if (!this.sources.includes(source)) this.sources.push(source);
    if (this.stylesDiffer) yield* markRows(value, markOf(source));
  }

  /** Whether a source sent this very row, or this text or number. */
  hasSent(source: SourceOrigin, part: unknown): boolean {
    return this.#index().get(source)?.has(part) === true;
  }

  senderOf(row: unknown): SourceOrigin | undefined {
    if (!isObject(row)) return undefined;
    for (const [source, parts] of this.#index()) if (parts.has(row)) return source;
    return undefined;
  }

  /** The rows that were spread into this one. */
  originalsOf(row: unknown): Original[] {
    if (!this.stylesDiffer || !isObject(row)) return [];
    return this.sources.flatMap((source) => {
      const original = Reflect.get(row, markOf(source));
      return original ? [{ source, row: original }] : [];
    });
  }

  /** Whether a row has all that one of a source's rows has, as `{ ...row, total }` does. */
  isWholeCopy(source: SourceOrigin, row: unknown): boolean {
    if (!isObject(row)) return false;
    for (const part of this.#index().get(source) ?? []) {
      const keys = isObject(part) && !Array.isArray(part) ? Object.keys(part) : [];
      if (keys.length > 0 && keys.every((key) => Object.hasOwn(row, key))) return true;
    }
    return false;
  }

  #index(): Map<SourceOrigin, Set<unknown>> {
    for (const { value, source } of this.#unindexed.splice(0)) {
      const parts = this.#parts.get(source) ?? new Set();
      this.#parts.set(source, parts);
      walk(value, (part) => parts.add(part));
    }
    return this.#parts;
  }
}
