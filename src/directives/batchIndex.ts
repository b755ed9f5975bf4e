import { ValueError } from '../errors/ValueError.js';
import type { Steps } from '../formats/slices.js';
import type { Getter } from '../mapping/path.js';

const ROWS_IN_A_STEP = 1024;

/** How to find a row's key. */
export interface KeyMatch {
  /** `batch.match` as it was written, and a getter for each of its paths. */
  paths: readonly string[];
  matchers: readonly Getter[];
  isComposite: boolean;
  idOf(key: unknown): string;
  lacksPart(key: unknown): boolean;
}

/** The rows of a batch's reply, by the ids of their keys. */
export function* indexRows(rows: readonly unknown[], match: KeyMatch): Steps<Map<string, unknown[]>> {
  const { paths, matchers, isComposite, idOf, lacksPart } = match;
  const byId = new Map<string, unknown[]>();
  function add(value: unknown, row: unknown): void {
    const id = idOf(value);
    const others = byId.get(id);
    if (others) others.push(row);
    else byId.set(id, [row]);
  }
  let keyed = false;
  for (let at = 0; at < rows.length; at++) {
    if (at % ROWS_IN_A_STEP === ROWS_IN_A_STEP - 1) yield;
    const row = rows[at];
    const key = isComposite ? matchers.map((get) => get(row)) : (matchers[0] as Getter)(row);
    keyed ||= row === null || (isComposite ? !(key as unknown[]).includes(undefined) : key !== undefined);
    if (lacksPart(key)) continue;
    // A row that lists several keys belongs to each of them.
    if (!isComposite && Array.isArray(key)) for (const each of new Set(key)) add(each, row);
    else add(key, row);
  }
  if (rows.length > 0 && !keyed)
    throw new ValueError(`no row has the key "${paths.join('", "')}". Check batch.match and select.`);
  return byId;
}
