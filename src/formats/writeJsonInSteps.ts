import { isLarge } from './isLarge.js';
import { writeJson } from './json.js';
import { isLongText, piecesOf } from './longText.js';
import type { Steps } from './slices.js';
import type { Row } from './values.js';

// Texts are added up, not joined. V8 then copies them once, when the whole is first read.

const ITEMS_IN_A_RUN = 64;
// What is deeper may hold itself, which `writeJson` reports.
const DEEPEST = 32;

const takesSteps = (value: unknown): boolean => isLongText(value) || isLarge(value);

function* writeText(text: string): Steps<string> {
  let written = '';
  for (const piece of piecesOf(text)) {
    written += JSON.stringify(piece).slice(1, -1);
    yield;
  }
  return `"${written}"`;
}

function* writeItems(list: readonly unknown[], depth: number): Steps<string> {
  let written = '';
  function add(text: string): void {
    written += written === '' ? text : `,${text}`;
  }
  for (let start = 0; start < list.length; start += ITEMS_IN_A_RUN) {
    const run = list.slice(start, start + ITEMS_IN_A_RUN);
    if (!run.some(takesSteps)) add(writeJson(run).slice(1, -1));
    else for (const item of run) add((yield* writeJsonInSteps(item, depth)) ?? 'null');
    yield;
  }
  return `[${written}]`;
}

function* writeMembers(row: Row, depth: number): Steps<string> {
  let written = '';
  for (const key of Object.keys(row)) {
    const text: string | undefined = yield* writeJsonInSteps(row[key], depth);
    if (text !== undefined) written += `${written === '' ? '' : ','}${JSON.stringify(key)}:${text}`;
    yield;
  }
  return `{${written}}`;
}

/** The same text as `writeJson` gives. */
export function* writeJsonInSteps(value: unknown, depth = 0): Steps<string> {
  if (isLongText(value)) return yield* writeText(value);
  if (depth > DEEPEST || !isLarge(value) || typeof (value as Row).toJSON === 'function') return writeJson(value);
  return yield* Array.isArray(value) ? writeItems(value, depth + 1) : writeMembers(value as Row, depth + 1);
}
