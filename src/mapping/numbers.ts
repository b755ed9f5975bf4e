import { quote, ValueError } from '../errors/ValueError.js';
import { isRow, plainDigits, scalarText } from '../formats/values.js';

/** "doubtful" is no setting, in a payload where other values have decimal commas: there "1.234" is ambiguous too. */
export type DecimalMark = '.' | ',' | 'doubtful';

const LONGEST_NUMBER = 1000;
const PLAIN = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const EXPONENT = /^(.*\d)e([+-]?\d{1,3})$/i;

// Thousands are split by the other mark, a space or an apostrophe: in threes, or the Indian way.
const WRITTEN: Record<'.' | ',', RegExp> = {
  '.': /^(\d*|[1-9]\d{0,2}([, '])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/,
  ',': /^(\d*|[1-9]\d{0,2}([. '])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/,
};

// 12,50 and 0,125 and 1234,567 have a decimal comma, and 1.234.567 leaves no other mark. 1,234 shows nothing.
const COMMA_STYLE =
  /^-?(?:[\d. ]*\d,(?:\d\d?|\d{4,})|(?:0|\d{4,}|\d{1,3}(?:[. ]\d{3})+),\d{3}|[1-9]\d{0,2}\.\d{3}\.\d{3})$/;

/** Whether any text in a value is a number that only a writer of decimal commas would write. */
export function showsDecimalComma(value: unknown): boolean {
  if (typeof value === 'string') return value.length <= 40 && COMMA_STYLE.test(value.trim());
  return Array.isArray(value)
    ? value.some(showsDecimalComma)
    : isRow(value) && Object.values(value).some(showsDecimalComma);
}

/** East Asian keyboards type digits and their marks at full width. */
export function halfWidth(text: string): string {
  return text.replace(/[\uff0b-\uff1a]/g, (character) => String.fromCharCode(character.charCodeAt(0) - 0xfee0));
}

function readWith(text: string, mark: '.' | ','): string | undefined {
  const [matched, whole = '', , fraction] = WRITTEN[mark].exec(text) ?? [];
  if (matched === undefined || (!whole && !fraction)) return undefined;
  return (whole.replace(/\D/g, '').replace(/^0+/, '') || '0') + (fraction ? `.${fraction}` : '');
}

function readUnsigned(text: string, mark: DecimalMark | undefined, original: unknown): string | undefined {
  if (mark === '.') return readWith(text, mark);
  const [point, comma] = [readWith(text, '.'), readWith(text, ',')];
  // Where commas are the mark, "12.5" can still mean only one thing.
  if (mark === ',') return comma ?? (text.includes(',') ? undefined : point);
  if (point !== undefined && comma !== undefined && point !== comma && (mark === 'doubtful' || text.includes(','))) {
    throw new ValueError(`${quote(original)} could be ${point} or ${comma}. Set decimal to "." or ",".`);
  }
  return point ?? comma;
}

/** A number, however it is written, in plain digits with a point. No digit is lost. */
export function readDecimal(value: unknown, mark?: DecimalMark, expected = 'a number'): string {
  const written = typeof value === 'boolean' ? undefined : scalarText(value);
  let digits: string | undefined;
  if (written !== undefined && written.length <= LONGEST_NUMBER) {
    const ownMark = typeof value === 'string' ? mark : '.';
    if ((ownMark === undefined || ownMark === '.') && PLAIN.test(written)) return written;
    const text = halfWidth(written).trim().replace(/\s/g, ' ').replace(/’/g, "'");
    const [, mantissa = text, exponent] = EXPONENT.exec(text) ?? [];
    digits = readUnsigned(mantissa.replace(/^[-+−]/, ''), ownMark, value);
    if (digits !== undefined && exponent) digits = plainDigits(`${digits}e${exponent}`);
    if (digits !== undefined && /^[-−]/.test(text)) digits = `-${digits}`;
  }
  if (digits === undefined) throw new ValueError(`${quote(value)} is not ${expected}.`);
  return digits;
}

export function readWhole(value: unknown, mark?: DecimalMark): string {
  const [whole = '', fraction = ''] = readDecimal(value, mark, 'a whole number').split('.');
  const mayBeThousands = mark === undefined && typeof value === 'string' && /^\s*-?[1-9]\d{0,2}\.\d{3}\s*$/.test(value);
  if (/[1-9]/.test(fraction)) {
    const hint = mayBeThousands ? ` If it means ${whole}${fraction}, set decimal to ",".` : '';
    throw new ValueError(`${quote(value)} is not a whole number.${hint}`);
  }
  // As a count, "1.000" is as likely to be a thousand as to be one.
  if (mayBeThousands)
    throw new ValueError(`${quote(value)} could be ${whole}000 or ${whole}. Set decimal to "." or ",".`);
  return whole === '-0' ? '0' : whole;
}

export function readInt(value: unknown, mark?: DecimalMark): number {
  const number = Number.isInteger(value) ? (value as number) : Number(readWhole(value, mark));
  if ((number | 0) !== number) throw new ValueError(`${quote(value)} is out of range for Int, which has 32 bits.`);
  return number | 0;
}

export function readFloat(value: unknown, mark?: DecimalMark): number {
  const number = typeof value === 'number' ? value : Number(readDecimal(value, mark));
  if (!Number.isFinite(number)) throw new ValueError(`${quote(value)} is out of range for Float.`);
  return number;
}
