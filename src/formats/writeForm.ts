import { quote, ValueError } from '../errors/ValueError.js';
import { partsOf } from './formPairs.js';
import { isLarge } from './isLarge.js';
import type { Steps } from './slices.js';
import { type FieldStyles, Joined, styledFields } from './styles.js';
import { type Row, scalarText } from './values.js';

const ITEMS_IN_A_STEP = 64;

export function fieldText(name: string, value: unknown): string {
  const text = scalarText(value);
  if (text === undefined) throw new ValueError(`${quote(value)} cannot be written in the form field ${quote(name)}.`);
  return text;
}

const escapeField = (text: string): string => new URLSearchParams([['', text]]).toString().slice(1);

// Styles come from URI templates, where "+" is no space.
const escapeStyled = (text: string): string => escapeField(text).replaceAll('+', '%20');

export function writeForm(row: Row, styles?: FieldStyles): string {
  const fields = styledFields(row, styles).map(([name, value]) => {
    const text = value instanceof Joined ? value.write(escapeStyled) : escapeField(fieldText(name, value));
    return `${escapeField(name)}=${text}`;
  });
  return fields.join('&');
}

/** The same text as `writeForm` gives. */
export function* writeFormInSteps(row: Row, styles?: FieldStyles): Steps<string> {
  const runs: string[] = [];
  const fields: string[] = [];
  function* write(name: string, value: unknown, ownStyles?: FieldStyles): Steps<void> {
    if (isLarge(value) && !ownStyles?.has(name)) {
      for (const [inner, part] of partsOf(name, value)) yield* write(inner, part);
      return;
    }
    const text = writeForm({ [name]: value }, ownStyles);
    if (text !== '') fields.push(text);
    if (fields.length < ITEMS_IN_A_STEP) return;
    runs.push(fields.splice(0).join('&'));
    yield;
  }
  for (const [name, value] of Object.entries(row)) yield* write(name, value, styles);
  return [...runs, ...fields].join('&');
}
