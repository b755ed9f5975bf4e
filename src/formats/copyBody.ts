import { atOnce, type Steps } from './slices.js';
import { isRow, type Row, setKey } from './values.js';

type Container = Row | unknown[];

const PARTS_IN_A_STEP = 256;

/** A copy of a parsed body that shares no row or list with it, and keeps what its reader marked on them. */
export function copyBody(body: unknown): unknown {
  return atOnce(copyInSteps(body));
}

export function* copyInSteps(body: unknown): Steps<unknown> {
  // Not recursive, since JSON may be nested deeper than the stack.
  const unfilled: [original: Container, copy: Container][] = [];

  // Not a spread: V8 gives each such copy a shape of its own once a key is added, and every reader of it slows down.
  function begin(value: unknown): unknown {
    if (!Array.isArray(value) && (!isRow(value) || ArrayBuffer.isView(value))) return value;
    const copy = Array.isArray(value) ? [] : {};
    unfilled.push([value, copy]);
    return copy;
  }

  /** A long list is filled a part at a time, and waits behind its own items. */
  function fill(original: Container, copy: Container): void {
    if (Array.isArray(original) && Array.isArray(copy)) {
      const end = Math.min(original.length, copy.length + PARTS_IN_A_STEP);
      if (end < original.length) unfilled.push([original, copy]);
      while (copy.length < end) copy.push(begin(original[copy.length]));
    } else for (const key of Object.keys(original)) setKey(copy as Row, key, begin((original as Row)[key]));
    for (const mark of Object.getOwnPropertySymbols(original))
      Object.defineProperty(copy, mark, { value: Reflect.get(original, mark) });
  }

  const copy = begin(body);
  for (let next = unfilled.pop(), count = 1; next; next = unfilled.pop(), count++) {
    fill(next[0], next[1]);
    if (count % PARTS_IN_A_STEP === 0) yield;
  }
  return copy;
}
