import { isNumber, isSafeNumber, parse as parseLossless } from 'lossless-json';
import { messageOf, ValueError } from '../errors/ValueError.js';
import { JsonPieces } from './JsonPieces.js';
import { lineAt } from './lines.js';
import { mayRoundNumbers } from './longNumbers.js';
import { isLongText } from './longText.js';
import { endOfString } from './nesting.js';
import { markReferences, markReferencesInSteps } from './references.js';
import type { Steps } from './slices.js';
import { ExactNumber } from './values.js';

/** A JSON number as a double if that keeps every digit, else exactly. */
export function readNumber(text: string): number | ExactNumber {
  return text.length < 5 || isSafeNumber(text) ? Number(text) : new ExactNumber(text);
}

// An exact number passes through JSON.parse and JSON.stringify as a string that nobody can forge.
const MARK = `${Array.from(crypto.getRandomValues(new Uint32Array(3)), (part) => part.toString(36)).join('')}:`;
const OPENING = `"${MARK}`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');
const LONGEST_REPARSED = 2_000_000;

/** lossless-json's errors always give the place, but it builds a string from an object for each character. */
function explain(text: string, unsound = text): string {
  let message = 'nested too deeply';
  try {
    if (text.length > LONGEST_REPARSED) JSON.parse(unsound);
    else parseLossless(unsound, null, { onDuplicateKey: () => undefined });
  } catch (error) {
    if (!(error instanceof RangeError)) message = messageOf(error);
  }
  const position = Number(/position (\d+)/.exec(message)?.[1]);
  if (Number.isNaN(position)) return message;
  const column = position - text.slice(0, position).lastIndexOf('\n');
  return `line ${lineAt(text, position)}, column ${column}: ${message.replace(/ (?:in JSON )?at position.*/s, '')}`;
}

/** Parses JSON with each number that a double would round as an `ExactNumber`. */
export function readExactly(text: string): unknown {
  const pieces: string[] = [];
  const tokens = /"|[-+\d.][-+\d.eE]{4,}(?:\s*:)?/g;
  let copied = 0;
  for (let found = tokens.exec(text); found; found = tokens.exec(text)) {
    const { 0: token, index } = found;
    if (token === '"') tokens.lastIndex = endOfString(text, index) + 1;
    else if (isNumber(token) && !isSafeNumber(token)) {
      pieces.push(text.slice(copied, index), OPENING, token, '"');
      copied = tokens.lastIndex;
    }
  }
  if (copied === 0) return JSON.parse(text);
  pieces.push(text.slice(copied));
  // The list is emptied, so that millions of pieces can be collected during the parse.
  return JSON.parse(pieces.splice(0).join(''), (_, value) =>
    typeof value === 'string' && value.startsWith(MARK) ? new ExactNumber(value.slice(MARK.length)) : value,
  );
}

const parse = (text: string): unknown => (mayRoundNumbers(text) ? readExactly(text) : JSON.parse(text));

export function readJson(text: string): unknown {
  try {
    return markReferences(parse(text), text);
  } catch {
    throw new ValueError(`not valid JSON: ${explain(text)}.`);
  }
}

export function* readJsonInSteps(text: string): Steps<unknown> {
  if (!isLongText(text)) return readJson(text);
  const pieces = new JsonPieces(text, parse);
  try {
    return yield* markReferencesInSteps(yield* pieces.read(), text);
  } catch {
    throw new ValueError(`not valid JSON: ${explain(text, pieces.unsound)}.`);
  }
}

/** JSON in which exact numbers keep their digits. */
export function writeJson(value: unknown, indent?: number): string {
  let marked = false;
  const mark = (digits: string): string => {
    marked = true;
    return MARK + digits;
  };
  ExactNumber.mark = mark;
  try {
    let text: string;
    try {
      text = JSON.stringify(value, undefined, indent);
    } catch {
      text = JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? mark(String(item)) : item), indent);
    }
    return marked ? text.replace(MARKED, '$1') : text;
  } finally {
    ExactNumber.mark = undefined;
  }
}
