import { childNames, elementText } from '../../formats/element.js';
import { isRow } from '../../formats/values.js';
import { appendStep, printPath } from '../../mapping/path.js';

/** The keys of a value at every level. A list has the keys of all its items. */
export type Shape = Map<string, Shape>;

export function payloadShape(value: unknown, shape: Shape = new Map()): Shape {
  if (Array.isArray(value)) for (const item of value) payloadShape(item, shape);
  if (!isRow(value)) return shape;
  for (const key of Object.keys(value)) shape.set(key, payloadShape(value[key], shape.get(key)));
  return shape;
}

/** The part of a payload that holds its data: all of it, or what an envelope such as `{ "data": [...] }` wraps. */
export interface View {
  steps: string[];
  shape: Shape;
  /** Set if that part is a list. */
  rows?: unknown[];
  /** The places of the envelope's other keys. */
  beside: string[];
}

function wrapsData(value: unknown): boolean {
  return Array.isArray(value) ? value.some(wrapsData) : isRow(elementText(value));
}

/** From the outside in, for as long as one key clearly holds the data. */
export function viewsOf(
  value: unknown,
  shape = payloadShape(value),
  steps: string[] = [],
  beside: string[] = [],
): View[] {
  if (!isRow(value)) return [{ steps, shape, beside, rows: Array.isArray(value) ? value : undefined }];
  const keys = Object.keys(value);
  // An XML item may have only attributes, which elsewhere makes an element a scalar.
  const nested =
    childNames(value)?.length === 1
      ? keys.filter((key) => shape.get(key)?.size)
      : keys.filter((key) => wrapsData(value[key]));
  const [key, rival] = nested.length > 1 ? nested.filter((each) => Array.isArray(value[each])) : nested;
  const own = { steps, shape, beside };
  if (key === undefined || rival !== undefined) return [own];
  const others = keys.flatMap((other) => (other === key ? [] : appendStep(printPath(steps), other)));
  return [own, ...viewsOf(value[key], shape.get(key), [...steps, key], [...beside, ...others])];
}
