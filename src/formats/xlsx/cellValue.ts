import { quote } from '../../errors/ValueError.js';
import type { NumberFormat } from './numberFormat.js';

/** A cell without a value that can be trusted. It is refused only if its row and its column are read. */
export interface Fault {
  /** What stands in its place otherwise. */
  text: string;
  why: string;
  /** It is one of the spreadsheet's own, such as `#N/A`, which may be declared to mean null. */
  isError?: boolean;
}

export type Cell = string | number | boolean | Fault;

/** Excel takes 1900 for a leap year. LibreOffice does not, and so counts the days before March 1900 differently. */
export type Calendar = '1900' | '1904' | 'libreOffice';

export interface ValueStyle {
  calendar: Calendar;
  percent?: 'number' | 'fraction';
}

const DAY_MS = 86_400_000;
const FALSE_LEAP_DAY = 60;
const DIGITS_KEPT = 15;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const EPOCH = Date.UTC(1899, 11, 30);
const EPOCH_1904 = Date.UTC(1904, 0, 1);
const FIRST_MS = Date.parse('0001-01-01T00:00:00Z');
const END_MS = Date.UTC(10_000, 0, 1);

/** As a spreadsheet shows it, so that 0.1 + 0.2 is 0.3. */
const shown = (number: number): number => Number(number.toPrecision(DIGITS_KEPT));

function clockText(ms: number): string {
  const hours = String(Math.floor(Math.abs(ms) / 3_600_000)).padStart(2, '0');
  const rest = new Date(Math.abs(ms) % 3_600_000).toISOString().slice(13, 23);
  return `${ms < 0 ? '-' : ''}${hours}${rest.replace('.000', '')}`;
}

function instantOf(ms: number, calendar: Calendar): number {
  if (calendar === '1904') return EPOCH_1904 + ms;
  const day = Math.floor(ms / DAY_MS);
  if (calendar === 'libreOffice' || day > FALSE_LEAP_DAY) return EPOCH + ms;
  return day < 1 || day === FALSE_LEAP_DAY ? Number.NaN : EPOCH + DAY_MS + ms;
}

/** A time that the format hides is kept, and one of midnight is given only if the format shows it. */
function momentText(iso: string, { kind }: NumberFormat): string {
  return kind === 'date' ? iso.replace(/T00:00:00(?:\.0+)?$/, '') : iso;
}

function dateValue(serial: number, format: NumberFormat, calendar: Calendar): Cell {
  // A day's fraction is seldom exact, and cutting it would read 10:00 as 09:59:59.999.
  const ms = Math.round(serial * DAY_MS);
  const isClock = format.kind === 'time' ? ms < FALSE_LEAP_DAY * DAY_MS : ms > 0 && ms < DAY_MS && calendar === '1900';
  if (Number.isSafeInteger(ms) && (format.kind === 'duration' || isClock)) return clockText(ms);
  const instant = instantOf(ms, calendar);
  if (instant >= FIRST_MS && instant < END_MS)
    return momentText(new Date(instant).toISOString().replace(/(?:\.000)?Z$/, ''), format);
  return { text: String(serial), why: `is formatted as a date, but ${serial} is no day of the calendar.` };
}

/** A cell of the type `d`, which strict files have. */
export function isoValue(iso: string, format: NumberFormat): Cell {
  const time = /^(?:1899-12-3[01]|1904-01-01)?T(.+)/.exec(iso)?.[1];
  return time !== undefined && format.kind === 'time' ? time : momentText(iso, format);
}

/** Past 15 digits, only a program can have written more than zeros, or than the noise of a double. */
function hasEveryDigit(raw: string, number: number): boolean {
  if (!/^[1-9]\d+$/.test(raw)) return false;
  if (Number.isSafeInteger(number)) return /[1-9]/.test(raw.slice(DIGITS_KEPT));
  return /[1-9]/.test(raw.slice(DIGITS_KEPT + 2)) && BigInt(raw) !== BigInt(number);
}

function longValue(raw: string, number: number, { kind }: NumberFormat): Cell {
  if (hasEveryDigit(raw, number)) return raw;
  // As in a CSV file, this reads as a quantity, and is refused as an id.
  const text = shown(number).toExponential().toUpperCase();
  const isRound = text.replace(/E.*|\D/g, '').length < DIGITS_KEPT - 2;
  if (isRound || kind === 'scientific') return text;
  return {
    text,
    why: `${text} has more than the ${DIGITS_KEPT} digits that a spreadsheet keeps, so its last ones are lost. Format the column as text and enter its values afresh, or as scientific if it is a quantity.`,
  };
}

function padded(number: number, pattern: string): string {
  const places = pattern.replace(/[^#]/g, '').length;
  const digits = String(number).padStart(places, '0');
  // The first place takes all the digits that the others have no room for.
  let next = 0;
  let end = digits.length - places;
  return pattern.replace(/#/g, () => {
    const taken = digits.slice(next, ++end);
    next = end;
    return taken;
  });
}

/** What a stored number means under its format. */
export function numberValue(raw: string, format: NumberFormat, { calendar, percent }: ValueStyle): Cell {
  const number = NUMBER.test(raw) ? Number(raw) : Number.NaN;
  if (!Number.isFinite(number)) return { text: raw, why: `is stored as a number, but holds ${quote(raw)}.` };
  const { kind } = format;
  if (kind === 'date' || kind === 'dateTime' || kind === 'time' || kind === 'duration')
    return dateValue(number, format, calendar);
  if (Math.abs(number) >= 10 ** DIGITS_KEPT) return longValue(raw, number, format);
  if (kind === 'percent' && percent === 'number') return shown(number * 100);
  if (kind === 'padded' && Number.isInteger(number) && number >= 0) return padded(number, format.pattern);
  return raw.length > DIGITS_KEPT ? shown(number) : number;
}

export const textOf = (cell: Cell | undefined): string => (typeof cell === 'object' ? cell.text : String(cell ?? ''));
