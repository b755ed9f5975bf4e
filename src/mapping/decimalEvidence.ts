import { isLazy } from '../formats/lazyList.js';
import { atOnce, type Steps } from '../formats/slices.js';
import { isRow } from '../formats/values.js';
import { parseAmount } from './amounts.js';
import { type DecimalMark, type NumberStyle, readFigure } from './numbers.js';

/** How a document shows that it uses one decimal mark. */
interface Signs {
  /** In a number that stands alone. `38,40` may still be a list, and `1.2` a version. */
  bare: boolean;
  /** Beside a unit, as in `0,75 l` or `12,50 €`. */
  measured: boolean;
  /** In what can only be a number: a price, a percentage, or a figure with both marks. */
  certain: boolean;
}

interface Evidence extends Record<DecimalMark, Signs> {
  /** The texts that read in two ways. */
  ambiguous: Set<string>;
}

type MarkShown = NonNullable<NumberStyle['markShown']>;

const LONGEST_AMOUNT = 40;
const MARKED = /[\d０-９][.,．，][-–\d０-９]/;
const THREE_DIGITS_AFTER_MARK = /[.,．，][\d０-９]{3}(?![\d０-９])/;
const MOST_REMEMBERED = 50_000;
const IP_ADDRESS = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/;
const UNIT_AFTER = /(?<=\d)\s?(?:°?\p{L}{1,3}[²³]?\.?|°)$/u;

function weighText(text: string, evidence: Evidence): void {
  const whole = parseAmount(text);
  const amount = whole ?? parseAmount(text.trim().replace(UNIT_AFTER, ''));
  if (!amount || IP_ADDRESS.test(amount.figure)) return;
  const fitsPoint = readFigure(amount.figure, '.') !== undefined;
  const fitsComma = readFigure(amount.figure, ',') !== undefined;
  if (fitsPoint && fitsComma) evidence.ambiguous.add(text);
  if (fitsPoint === fitsComma) return;
  const signs = evidence[fitsPoint ? '.' : ','];
  const hasBothMarks = amount.figure.includes('.') && amount.figure.includes(',');
  if (whole && amount.unit === undefined) signs.bare = true;
  else signs.measured = true;
  if (hasBothMarks || amount.unit !== undefined) signs.certain = true;
}

const ITEMS_IN_A_RUN = 10_000;

/** Hands over the short texts that have a mark after a digit. With `textOnly`, it gives up at a number, with false. */
function* markedTexts(document: unknown, textOnly: boolean, take: (text: string) => void): Steps<boolean> {
  const seen = new Set<unknown>();
  const waiting = [document];
  for (let count = 1; waiting.length > 0; count++) {
    if (count % 256 === 0) yield;
    const value = waiting.pop();
    if (typeof value === 'number' && textOnly) return false;
    if (typeof value === 'string') {
      if (value.length <= LONGEST_AMOUNT && MARKED.test(value)) take(value);
    } else if (isLazy(value)) {
      for (const row of value as unknown[]) yield* markedTexts(row, textOnly, take);
    } else if (Array.isArray(value) && value.length > ITEMS_IN_A_RUN) {
      if (seen.has(value)) continue;
      seen.add(value);
      for (let start = 0; start < value.length; start += ITEMS_IN_A_RUN)
        waiting.push(value.slice(start, start + ITEMS_IN_A_RUN));
    } else if ((Array.isArray(value) || isRow(value)) && !ArrayBuffer.isView(value) && !seen.has(value)) {
      const children = Array.isArray(value) ? value : Object.values(value);
      // Only what holds objects can lead back to itself.
      if (children.some((child) => typeof child === 'object')) seen.add(value);
      for (const child of children) waiting.push(child);
    }
  }
  return true;
}

function* weigh(document: unknown): Steps<Evidence> {
  const evidence: Evidence = {
    '.': { bare: false, measured: false, certain: false },
    ',': { bare: false, measured: false, certain: false },
    ambiguous: new Set(),
  };
  const weighed = new Set<string>();
  yield* markedTexts(document, false, (text) => {
    if (weighed.has(text)) return;
    if (weighed.size < MOST_REMEMBERED) weighed.add(text);
    weighText(text, evidence);
  });
  return evidence;
}

/** Undefined for a reply that is above doubt. */
function* weighReply(body: unknown): Steps<Evidence | undefined> {
  let hasComma = false;
  const isAllText = yield* markedTexts(body, true, (text) => {
    hasComma ||= text.includes(',');
  });
  return isAllText && hasComma ? yield* weigh(body) : undefined;
}

const weighedAhead = new WeakMap<object, Evidence | undefined>();

/** Weighs a large document before its values are read, if one may call for it, since then it cannot be done in steps. */
export function* weighAhead(document: unknown, kind: 'payload' | 'reply'): Steps<void> {
  if (typeof document !== 'object' || document === null) return;
  let mayBeAsked = false;
  const isWhole = yield* markedTexts(document, kind === 'reply', (text) => {
    mayBeAsked ||= THREE_DIGITS_AFTER_MARK.test(text);
  });
  if (isWhole && mayBeAsked) weighedAhead.set(document, yield* (kind === 'reply' ? weighReply : weigh)(document));
}

const isShown = ({ bare, measured }: Signs): boolean => bare || measured;

/** Most documents have no ambiguous number, so none is weighed before it must be. */
function judging(document: unknown, judge: (evidence: Evidence, text: string) => ReturnType<MarkShown>): MarkShown {
  let evidence: Evidence | undefined;
  return (text) => {
    evidence ??= weighedAhead.get(document as object) ?? atOnce(weigh(document));
    return judge(evidence, text);
  };
}

/** Programs put "12,50 €" for display beside "12.50" for use, so a point outweighs a comma that has a unit. */
function doubtOf({ '.': point, ',': comma }: Evidence): 'doubtful' | undefined {
  return comma.bare || (comma.measured && !isShown(point)) ? 'doubtful' : undefined;
}

/** One spreadsheet wrote all of a table, so a mark that is certain, and that no cell contradicts, holds for every cell. */
export function markShownInTable(rows: unknown): MarkShown {
  return judging(rows, (evidence, text) => {
    const { '.': point, ',': comma } = evidence;
    // A value from the URL or from a transform was not written by that spreadsheet.
    const isCell = evidence.ambiguous.has(text);
    if (isCell && comma.certain && !isShown(point)) return ',';
    if (isCell && point.certain && !isShown(comma)) return '.';
    return comma.certain ? 'doubtful' : doubtOf(evidence);
  });
}

/** The values of any other payload may have many authors, so they raise doubt and settle nothing. */
export function markShownInPayload(body: unknown): MarkShown {
  return judging(body, doubtOf);
}

/** A service is doubted only if it writes all its numbers as text, some with a decimal comma and none with a point. */
export function doubtfulTextsInReply(body: unknown): Iterable<string> {
  const evidence = weighedAhead.has(body as object) ? weighedAhead.get(body as object) : atOnce(weighReply(body));
  return evidence && isShown(evidence[',']) && !isShown(evidence['.']) ? evidence.ambiguous : [];
}
