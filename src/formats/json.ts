import { isSafeNumber, parse as parseLossless } from 'lossless-json';
import { messageOf, ValueError } from '../errors/ValueError.js';
import { ExactNumber } from './values.js';

// Only a number of 16 digits or more, or with a huge exponent, can be rounded. Text with none skips the slow parser.
const MAY_ROUND = /(?:^|[:,[])\s*-?\d(?:[\d.]{15}|[\d.]{0,15}[eE][+-]?\d{3})/;

// Either is in any text that the above matches. Spelled out like this, they skip ahead, and take a fifth of its time.
const [LONG_DIGITS, LONG_EXPONENT] = [/[\d.][\d.][\d.][\d.][\d.][\d.][\d.][\d.][\d.]{8}/, /\d[eE][+-]?\d{3}/];

/** A JSON number as a double if that keeps every digit, else exactly. */
export function readNumber(text: string): number | ExactNumber {
  return text.length < 5 || isSafeNumber(text) ? Number(text) : new ExactNumber(text);
}

function explain(text: string, error: unknown): string {
  const message = messageOf(error);
  const position = /position (\d+)/.exec(message)?.[1];
  if (position === undefined) return message;
  const lines = text.slice(0, Number(position)).split('\n');
  const cause = message.replace(/ (?:in JSON )?at position.*/s, '');
  return `line ${lines.length}, column ${(lines.at(-1) ?? '').length + 1}: ${cause}`;
}

function readExactly(text: string): unknown {
  return parseLossless(text, null, { parseNumber: readNumber, onDuplicateKey: ({ newValue }) => newValue });
}

export function readJson(text: string): unknown {
  if (!((LONG_DIGITS.test(text) || LONG_EXPONENT.test(text)) && MAY_ROUND.test(text))) {
    try {
      return JSON.parse(text);
    } catch {
      // The other parser's errors always give the place.
    }
  }
  try {
    return readExactly(text);
  } catch (error) {
    throw new ValueError(
      `not valid JSON: ${error instanceof RangeError ? 'nested too deeply' : explain(text, error)}.`,
    );
  }
}

const MARK = `exact:${crypto.getRandomValues(new Uint32Array(4)).join('-')}:`;
const MARKED = new RegExp(`"${MARK}([^"]+)"`, 'g');

/** JSON in which exact numbers keep their digits. They pass through `JSON.stringify` as strings nobody can forge. */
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
