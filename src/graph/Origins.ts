import type { Style } from '../mapping/leaves.js';
import type { Source } from '../upstream/Source.js';

export const NO_STYLE: Style = {};

/**
 * Remembers which source each row came from, for its zone and formats and to name it in errors.
 * Most operations never ask, so replies are only listed as they arrive, and their rows are indexed on demand.
 */
export class Origins {
  readonly #unindexed: { value: unknown; source: Source }[] = [];
  #rows: Map<object, Source> | undefined;
  #copies: Map<string, Source | undefined> | undefined;
  #only: Source | null | undefined;
  #anyStyled = false;

  add(value: unknown, source: Source): void {
    this.#unindexed.push({ value, source });
    this.#only = this.#only === undefined || this.#only === source ? source : null;
    const { zone, dateFormat, decimal } = source.settings;
    this.#anyStyled ||= (zone ?? dateFormat ?? decimal) !== undefined;
  }

  sourceOf(row: unknown): Source | undefined {
    if (this.#only !== null) return this.#only;
    this.#rows ??= new Map();
    const rows = this.#rows;
    for (const { value, source } of this.#unindexed.splice(0)) {
      const waiting = [value];
      while (waiting.length > 0) {
        const next = waiting.pop();
        if (typeof next !== 'object' || next === null || rows.has(next) || ArrayBuffer.isView(next)) continue;
        rows.set(next, source);
        for (const child of Object.values(next)) waiting.push(child);
      }
    }
    return rows.get(row as object) ?? this.#sourceOfCopy(row);
  }

  /** Resolvers copy rows, as in `{ ...row, total }`. A copy is known by the parts that it shares with its original. */
  #sourceOfCopy(row: unknown): Source | undefined {
    if (typeof row !== 'object' || row === null) return undefined;
    const shape = Object.keys(row).join();
    this.#copies ??= new Map();
    if (this.#copies.has(shape)) return this.#copies.get(shape);
    const entries = Object.entries(row);
    let [best, mostShared]: [Source | undefined, number] = [undefined, 0];
    for (const [original, source] of this.#rows ?? []) {
      const keys = Object.keys(original).length;
      if (keys <= mostShared || Array.isArray(original)) continue;
      const shared = entries.filter(([key, value]) => (original as Record<string, unknown>)[key] === value).length;
      if (shared > mostShared && shared * 2 > Math.min(keys, entries.length)) [best, mostShared] = [source, shared];
      if (shared === keys) break;
    }
    this.#copies.set(shape, best);
    return best;
  }

  styleOf(row: unknown): Style {
    return (this.#anyStyled ? this.sourceOf(row)?.settings : undefined) ?? NO_STYLE;
  }
}
