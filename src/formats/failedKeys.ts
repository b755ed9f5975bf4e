import { looseName } from './looseName.js';

/** Enumerable, so that it goes with `{ ...row }`. */
const FAILURES = Symbol('the keys that failed');

type Marked = { [FAILURES]?: ReadonlyMap<string, () => Error> };

/** Makes reading a key fail, for fields, placeholders and resolvers alike. */
export function failKey(row: object, key: string, errorOf: () => Error): void {
  Object.defineProperty(row, key, {
    configurable: true,
    enumerable: false,
    get() {
      throw errorOf();
    },
    set(value) {
      Object.defineProperty(this, key, { value, configurable: true, enumerable: true, writable: true });
    },
  });
}

/** As `failKey`, and a field or a placeholder that reads the key from a copy of the row fails too. */
export function failKeyAndCopies(row: object, key: string, errorOf: () => Error): void {
  failKey(row, key, errorOf);
  const marked = row as Marked;
  marked[FAILURES] = new Map(marked[FAILURES]).set(looseName(key), errorOf);
}

/** For a row that lacks a key: throws if it is a copy of one in which that key failed. */
export function checkNotFailed(row: object, key: string): void {
  const errorOf = (row as Marked)[FAILURES]?.get(looseName(key));
  if (errorOf) throw errorOf();
}
