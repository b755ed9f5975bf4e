import { childNames, markElement } from '../../formats/element.js';
import { isLarge } from '../../formats/isLarge.js';
import { readJsonInSteps } from '../../formats/json.js';
import { mapInSteps, type Steps } from '../../formats/slices.js';
import { isRow, mapValues, type Row, setKey } from '../../formats/values.js';
import { writeJsonInSteps } from '../../formats/writeJsonInSteps.js';
import type { Topic } from './topicValues.js';

const FORMAT_VERSION = 1;
// No XML name can be this key.
const CHILDREN = ' children';

/** A row from XML knows its child elements, which JSON would lose. */
function keepElements(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(keepElements);
  if (!isRow(value) || typeof value.toJSON === 'function') return value;
  return withChildren(mapValues(value, keepElements), value);
}

function withChildren(copy: Row, row: Row): Row {
  const children = childNames(row);
  return children ? Object.assign(copy, { [CHILDREN]: children }) : copy;
}

function* keepElementsInSteps(value: unknown): Steps<unknown> {
  if (!isLarge(value) || typeof (value as Row).toJSON === 'function') return keepElements(value);
  if (Array.isArray(value)) return yield* mapInSteps(value, keepElementsInSteps);
  const copy: Row = {};
  for (const [key, item] of Object.entries(value as Row)) setKey(copy, key, yield* keepElementsInSteps(item));
  return withChildren(copy, value as Row);
}

function restoreElement(row: Row): void {
  const children = row[CHILDREN];
  if (!Array.isArray(children)) return;
  delete row[CHILDREN];
  markElement(row, children);
}

function* restoreElements(value: unknown): Steps<void> {
  const waiting = [value];
  for (let count = 1; waiting.length > 0; count++) {
    if (count % 256 === 0) yield;
    const part = waiting.pop();
    if (isRow(part)) restoreElement(part);
    if (isRow(part) || Array.isArray(part)) for (const child of Object.values(part)) waiting.push(child);
  }
}

/** An event is a row as its service sent it, with that service's name, so that it is read in the same zone and style. */
export function* writeEvent(given: unknown, source: string | undefined, { outline, spans }: Topic): Steps<string> {
  const row = (yield* keepElementsInSteps(given)) ?? null;
  return yield* writeJsonInSteps({ version: FORMAT_VERSION, source, topic: { outline, spans }, row });
}

/** Where the publisher's values lie in the topic. An event from an instance of an older release does not say. */
export function topicOfEvent(text: string): Omit<Topic, 'text'> {
  // Quotes inside a string are escaped, so this finds the key, and the row itself need not be parsed.
  const head = text.slice(0, text.indexOf(',"row":'));
  return (head.includes('"topic":') && JSON.parse(`${head}}`).topic) || { spans: [] };
}

/** Each subscriber gets a row of its own. */
export function* readEvent(text: string): Steps<{ row: unknown; source?: string }> {
  const { row, source } = (yield* readJsonInSteps(text)) as { row: unknown; source?: string };
  if (text.includes(`"${CHILDREN}":`)) yield* restoreElements(row);
  return { row, source };
}
