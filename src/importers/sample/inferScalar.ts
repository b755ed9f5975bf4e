import { ExactNumber } from '../../formats/values.js';
import { readDateTime } from '../../mapping/dates.js';
import { wordsOf } from '../../mapping/names.js';
import { readDecimal } from '../../mapping/numbers.js';
import { namesAnId } from '../naming.js';

const MEASURES = /^(?:price|amount|total|cost|balance|rate|weight|lat|latitude|lon|lng|longitude)$/i;
const CODES = /^(?:zip|zipcode|postcode|postal|phone|tel|fax|code|sku|no|number|version|isbn|ean)$/i;
const FLAGS = [/^(?:true|false)$/i, /^(?:yes|no)$/i, /^[YN]$/];
const DAY_AND_MONTH = /^(\d\d?)([-/.])(\d\d?)\2\d{4}\b/;

export interface Inferred {
  name: string;
  dateFormat?: string;
  hasDecimalCommas?: boolean;
  /** Why it stays a String. */
  doubt?: string;
}

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

function numberType(digits: readonly string[], words: readonly string[]): string {
  if (digits.some((text) => /[.e]/i.test(text))) return digits.some((text) => text.length > 19) ? 'Decimal' : 'Float';
  if (digits.some((text) => Math.abs(Number(text)) >= 2 ** 31)) return 'BigInt';
  // A price of 10 in the sample will be 10.5 tomorrow.
  return MEASURES.test(words.at(-1) ?? '') ? 'Float' : 'Int';
}

function inferDate(texts: readonly string[]): Inferred | undefined {
  const matches = texts.map((text) => DAY_AND_MONTH.exec(text));
  const [, , mark] = matches[0] ?? [];
  const [dayFirst, monthFirst] = [1, 3].map((at) => matches.some((match) => Number(match?.[at]) > 12));
  const order = dayFirst ? `dd${mark}MM` : `MM${mark}dd`;
  const dateFormat = mark === undefined ? undefined : `${order}${mark}yyyy`;
  if (!texts.every((text) => /\D/.test(text) && succeeds(() => readDateTime(text, { dateFormat })))) return undefined;
  if (mark !== undefined && dayFirst === monthFirst)
    return {
      name: 'String',
      doubt: 'its dates could have the day or the month first. Make it a Date with @from(format:)',
    };
  return { name: texts.some((text) => /\d:\d\d|\dT\d|Date\(/.test(text)) ? 'DateTime' : 'Date', dateFormat };
}

/** The type of a key's values, of which there is at least one. `isTextual` says that the format has only text. */
export function inferScalar(values: readonly unknown[], key: string, isTextual: boolean): Inferred {
  const words = wordsOf(key);
  if (values.every((value) => typeof value === 'boolean')) return { name: 'Boolean' };
  if (namesAnId(key)) return { name: 'ID' };
  const texts = values.map((value) => String(value).trim());
  if (values.every((value) => typeof value === 'number' || value instanceof ExactNumber))
    return { name: numberType(texts, words) };
  if (FLAGS.some((pattern) => texts.every((text) => pattern.test(text))) && !/country|code/i.test(key))
    return { name: 'Boolean' };

  const mayBeNumber = (isTextual || MEASURES.test(words.at(-1) ?? '')) && !words.some((word) => CODES.test(word));
  if (
    mayBeNumber &&
    texts.every(
      (text) =>
        /^-?(?!0\d)\d[\d.,]*$/.test(text) && succeeds(() => readDecimal(text, /,\d\d?$/.test(text) ? ',' : '.')),
    )
  ) {
    const hasDecimalCommas = texts.some((text) => /,\d\d?$/.test(text));
    const mark = hasDecimalCommas ? ',' : undefined;
    if (texts.every((text) => succeeds(() => readDecimal(text, mark))))
      return {
        name: numberType(
          texts.map((text) => readDecimal(text, mark)),
          words,
        ),
        hasDecimalCommas,
      };
    return {
      name: 'String',
      doubt: 'its commas could mark thousands or decimals. Make it a Float, and set decimal on the source',
    };
  }
  return inferDate(texts) ?? { name: 'String' };
}
