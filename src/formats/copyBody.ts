import { isRow, type Row, setKey } from './values.js';

type Container = Row | unknown[];

/** A copy of a parsed body that shares no row or list with it, and keeps what its reader marked on them. */
export function copyBody(body: unknown): unknown {
  // Not recursive, since JSON may be nested deeper than the stack.
  const unfilled: [original: Container, copy: Container][] = [];

  // Not a spread: V8 gives each such copy a shape of its own once a key is added, and every reader of it slows down.
  function begin(value: unknown): unknown {
    if (!Array.isArray(value) && (!isRow(value) || ArrayBuffer.isView(value))) return value;
    const copy = Array.isArray(value) ? [] : {};
    unfilled.push([value, copy]);
    return copy;
  }

  function fill(original: Container, copy: Container): void {
    if (Array.isArray(original)) for (const item of original) (copy as unknown[]).push(begin(item));
    else for (const key of Object.keys(original)) setKey(copy as Row, key, begin(original[key]));
    for (const mark of Object.getOwnPropertySymbols(original))
      Object.defineProperty(copy, mark, { value: Reflect.get(original, mark) });
  }

  const copy = begin(body);
  for (let next = unfilled.pop(); next; next = unfilled.pop()) fill(next[0], next[1]);
  return copy;
}
