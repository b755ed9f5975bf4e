import type { Row } from './values.js';

// XML cannot say what is a list and what is an object, so rows that came from it remember their child elements
// until the schema decides.
const CHILDREN = Symbol('XML child elements');

type Element = Row & { [CHILDREN]?: readonly string[] };

export function markElement(row: Row, childNames: readonly string[]): Row {
  return Object.defineProperty(row, CHILDREN, { value: childNames });
}

/** The distinct names of an element's children; undefined for a value that did not come from XML. */
export function childNames(value: unknown): readonly string[] | undefined {
  return typeof value === 'object' && value !== null ? (value as Element)[CHILDREN] : undefined;
}

/** The text of an element that has only attributes beside it. Any other value is given back as it is. */
export function elementText(value: unknown): unknown {
  return childNames(value)?.length === 0 ? ((value as Row).value ?? '') : value;
}
