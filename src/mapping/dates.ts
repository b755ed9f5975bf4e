import { DateTime, Info } from 'luxon';
import { quote, ValueError } from '../errors/ValueError.js';
import { scalarText } from '../formats/values.js';
import { halfWidth } from './amounts.js';
import { readCommonDate } from './commonDates/readCommonDate.js';
import { hasHalves, withFittingClock, zoneOfPattern } from './datePatterns.js';
import { ENGLISH_MONTHS, monthNamed, namesWeekday } from './monthNames.js';

export interface DateStyle {
  /** `unix`, `unix-ms`, `excel` or a Luxon pattern. */
  dateFormat?: string;
  /** The zone of times that name none. */
  zone?: string;
}

const ISO = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?:(?:T|\s+)(.+))?$/i;
// XML Schema lets a day have a zone and no time.
const DAY_IN_ZONE = /^(\d{4})-(\d\d)-(\d\d)(Z|[+-]\d\d:\d\d)$/;
const EAST_ASIAN = /^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?(.+)?$/;
const DAY_AND_MONTH = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?:(?:T|,?\s+)(.+))?$/i;
const TIME = /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([ap]m)?\s*(?:(Z|UTC|GMT)|([+-]\d\d)(?::?(\d\d))?)?$/i;
const DOT_NET = /^\\?\/Date\((-?\d+)(?:([+-]\d\d)(\d\d))?\)\\?\/$/;
const NUMBER = /^-?\d+(?:\.\d+)?$/;
const OTHER_ISO = /^\d{8}T\d|^\d{4}-?W\d\d-?\d|^\d{4}-\d{3}(?:T|$)/;
const WEEKDAY = String.raw`(?:(?<weekday>\p{L}[\p{L}-]+)\.?,? (?:den )?)??`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|er|\.?[º°]|\.)?`;
const MONTH = String.raw`(?<month>\p{L}{3,})\.?`;
const YEAR = String.raw`(?<year>\d{4})(?: ?[гр]\.| года)?`;
const AT_TIME = String.raw`(?:,? +(?:\p{L}{1,4}\.? |a las )?(?<time>\d.*?)(?: Uhr)?)?`;
const WITH_MONTH_NAME = [
  `${WEEKDAY}${DAY}(?: de | of | d[’']|[-/ ])?${MONTH}(?: del? |, |[-/ ])?${YEAR}`,
  `${WEEKDAY}${MONTH}[- ]${DAY}(?:, ?|[- ])${YEAR}`,
  String.raw`${YEAR}\.?[- ]${MONTH}[- ]${DAY}`,
].map((form) => new RegExp(`^${form}${AT_TIME}$`, 'iu'));
const LARGEST_OFFSET_HOURS = 18;
const DAY_MS = 86_400_000;
// Spreadsheets count days from here. They take 1900 for a leap year, so they agree with it only from 1 March 1900.
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
const FIRST_TRUE_SERIAL = 61;

const offsetZone = (hours: string, minutes = '00'): string => `UTC${hours}:${minutes}`;
const settings = (zone: string) => ({ zone, setZone: true, locale: 'en-US' });

function assemble(
  year: number,
  month: number,
  day: number,
  time: string | undefined,
  zone: string,
): DateTime | undefined {
  const [matched, hours = '0', minutes, seconds, fraction = '', half, utc, offset, offsetMinutes] =
    TIME.exec(time ?? '0:00') ?? [];
  if (matched === undefined || (half && (Number(hours) > 12 || Number(hours) === 0))) return undefined;
  if (Math.abs(Number(offset)) > LARGEST_OFFSET_HOURS || Number(offsetMinutes) > 59) return undefined;
  // 24:00:00 is the next day's first instant, and nothing comes after it.
  const endsDay = hours === '24';
  if (endsDay && /[1-9]/.test(`${minutes}${seconds}${fraction}`)) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const millisecond = Number(fraction.padEnd(3, '0').slice(0, 3));
  const moment = DateTime.fromObject(
    { year, month, day, hour: endsDay ? 0 : hour, minute: Number(minutes), second: Number(seconds ?? 0), millisecond },
    { zone: utc ? 'utc' : offset ? offsetZone(offset, offsetMinutes) : zone },
  );
  return firstOccurrence(endsDay ? moment.plus({ days: 1 }).startOf('day') : moment);
}

function readDayAndMonth(
  match: RegExpExecArray,
  { dateFormat, zone }: DateStyle & { zone: string },
): DateTime | undefined {
  let [text, first, separator, second, year, time] = match;
  const [a, b] = [Number(first), Number(second)];
  const order = dateFormat && /^[dM]/.exec(dateFormat)?.[0];
  if (year?.length === 2) {
    // Any of the three numbers could be the year, unless the format ends its date with a short one.
    if (!order || !/(?<!y)yy(?!y)/.test(dateFormat)) return undefined;
    year = String(DateTime.fromFormat(year, 'yy').year);
  }
  if (!order && a !== b && a <= 12 && b <= 12) {
    const [dayFirst, monthFirst] = [`dd${separator}MM${separator}yyyy`, `MM${separator}dd${separator}yyyy`];
    throw new ValueError(
      `${quote(text)} could have its day or its month first. Set the date format to "${dayFirst}" or "${monthFirst}".`,
    );
  }
  const monthFirst = order ? order === 'M' : b > 12;
  return assemble(Number(year), monthFirst ? a : b, monthFirst ? b : a, time, zone);
}

function readMonthNamed(text: string, zone: string): DateTime | undefined {
  const composed = text.normalize();
  const match = WITH_MONTH_NAME.reduce<RegExpExecArray | null>((found, form) => found ?? form.exec(composed), null);
  const { weekday, day, month: name, year, time } = match?.groups ?? {};
  const month = name === undefined ? undefined : monthNamed(name);
  const moment = month === undefined ? undefined : assemble(Number(year), month, Number(day), time, zone);
  return moment && weekday !== undefined && !namesWeekday(weekday, moment.weekday) ? undefined : moment;
}

/** A pattern's month is read in English, so a name in another language is put into English first. */
function readPatterned(text: string, pattern: string, zone: string): DateTime {
  const moment = DateTime.fromFormat(text, pattern, settings(zone));
  if (moment.isValid || !pattern.includes('MMM')) return moment;
  const english = text.normalize().replace(/\p{L}{3,}\.?/gu, (word) => {
    const month = monthNamed(word);
    return month === undefined ? word : (ENGLISH_MONTHS[month - 1] as string);
  });
  return DateTime.fromFormat(english, pattern.replace(/M{3,4}\.?/, 'MMMM'), settings(zone));
}

/** A serial number is a time on the wall clock, and its fraction is good to the second. */
function readSerial(text: string, zone: string): DateTime | undefined {
  const days = /^\d+(?:[.,]\d+)?$/.test(text) ? Number(text.replace(',', '.')) : 0;
  if (days < FIRST_TRUE_SERIAL) return undefined;
  const wallClock = DateTime.fromMillis(SERIAL_EPOCH + Math.round((days * DAY_MS) / 1000) * 1000, { zone: 'utc' });
  return firstOccurrence(wallClock.setZone(zone, { keepLocalTime: true }));
}

/** Luxon takes "15:00 AM" for the afternoon. */
const contradictsItsHalf = (text: string, { hour }: DateTime): boolean =>
  hour > 12 && /(?<!\p{L})am(?!\p{L})/iu.test(text);

function readFormatted(text: string, dateFormat: string, zone: string): DateTime | undefined {
  if (dateFormat === 'excel') return readSerial(text, zone);
  if (!dateFormat.startsWith('unix')) {
    const moment = readPatterned(text, withFittingClock(dateFormat), zoneOfPattern(dateFormat, zone));
    return contradictsItsHalf(text, moment) && hasHalves(dateFormat) ? undefined : firstOccurrence(moment);
  }
  if (!NUMBER.test(text)) return undefined;
  return DateTime.fromMillis(Math.round(Number(text) * (dateFormat === 'unix' ? 1000 : 1)), { zone });
}

function recognise(written: string, { dateFormat, zone = 'utc' }: DateStyle): DateTime | undefined {
  const formatted = dateFormat === undefined ? undefined : readFormatted(written, dateFormat, zone);
  if (formatted?.isValid) return formatted;
  const text = halfWidth(written).replace(/\s/g, ' ');
  const iso = ISO.exec(text);
  if (iso) return assemble(Number(iso[1]), Number(iso[3]), Number(iso[4]), iso[5], zone);
  const zoned = DAY_IN_ZONE.exec(text);
  if (zoned) return assemble(Number(zoned[1]), Number(zoned[2]), Number(zoned[3]), `0:00${zoned[4]}`, zone);
  const eastAsian = EAST_ASIAN.exec(text);
  if (eastAsian) return assemble(Number(eastAsian[1]), Number(eastAsian[2]), Number(eastAsian[3]), eastAsian[4], zone);
  const dayAndMonth = DAY_AND_MONTH.exec(text);
  if (dayAndMonth) return readDayAndMonth(dayAndMonth, { dateFormat, zone });
  const [, milliseconds, offset, offsetMinutes] = DOT_NET.exec(text) ?? [];
  if (milliseconds)
    return DateTime.fromMillis(Number(milliseconds), { zone: offset ? offsetZone(offset, offsetMinutes) : zone });
  if (NUMBER.test(text) && dateFormat === undefined) {
    throw new ValueError(
      `${text} could count seconds or milliseconds, be a spreadsheet's day, or spell a date. Set the date format to "unix", "unix-ms", "excel" or a pattern.`,
    );
  }
  if (OTHER_ISO.test(text)) return firstOccurrence(DateTime.fromISO(text, settings(zone)));
  const mail = DateTime.fromRFC2822(text, settings(zone));
  return mail.isValid ? mail : readMonthNamed(text, zone);
}

/** When clocks go back, an hour comes twice. Luxon would choose by the season in which the program runs. */
function firstOccurrence(moment: DateTime): DateTime {
  return !moment.isValid || moment.zone.isUniversal ? moment : (DateTime.min(...moment.getPossibleOffsets()) ?? moment);
}

/** Reads a date however it is written, or says why it cannot. */
export function readMoment(value: unknown, style: DateStyle): DateTime<true> {
  const text = scalarText(value)?.trim();
  const moment = text === undefined || text.length > 100 ? undefined : recognise(text, style);
  if (moment?.isValid && moment.year >= 0 && moment.year <= 9999) return moment as DateTime<true>;
  if (/^(?:-\d{4,}|\d{5,})-\d\d-\d\d/.test(text ?? ''))
    throw new ValueError(`${quote(value)} is not a date in the years 0 to 9999. Read it as a String.`);
  if (TIME.test(text ?? '')) throw new ValueError(`${quote(value)} is not a date, only a time. Read it as a String.`);
  const hint = style.dateFormat
    ? ` in the format "${style.dateFormat}".`
    : '. Write it as 2024-12-25, or set the date format.';
  throw new ValueError(`${quote(value)} is not a date${hint}`);
}

export function readDateTime(value: unknown, style: DateStyle): string {
  const common = readCommonDate(value, style.dateFormat, style.zone, true);
  return common ?? new Date(readMoment(value, style).toMillis()).toISOString();
}

/** The calendar day as it was written: an offset does not move it. */
export function readDate(value: unknown, style: DateStyle): string {
  return readCommonDate(value, style.dateFormat, style.zone, false) ?? readMoment(value, style).toISODate();
}

/** A Date or DateTime as a service wants it. Without a style it stays ISO 8601. */
export function writeDate(iso: string, { dateFormat, zone = 'utc' }: DateStyle, zoneMatters: boolean): string | number {
  if (dateFormat === undefined && (!zoneMatters || !iso.includes('T'))) return iso;
  const moment = DateTime.fromISO(iso, { zone, locale: 'en-US' });
  if (dateFormat === 'unix') return moment.toUnixInteger();
  if (dateFormat === 'unix-ms') return moment.toMillis();
  if (dateFormat === 'excel')
    return (moment.setZone('utc', { keepLocalTime: true }).toMillis() - SERIAL_EPOCH) / DAY_MS;
  if (dateFormat === undefined) return moment.toISO() ?? iso;
  // A Date has no time to convert, and must stay on its day.
  const zoned = iso.includes('T') ? moment.setZone(zoneOfPattern(dateFormat, zone)) : moment;
  return zoned.toFormat(withFittingClock(dateFormat));
}

export function zoneMistake(zone: string): string | undefined {
  return Info.normalizeZone(zone).isValid
    ? undefined
    : `"${zone}" is not a time zone. Zones look like "Europe/Berlin" or "UTC+2".`;
}

export function dateFormatMistake(format: string): string | undefined {
  if (format === 'unix' || format === 'unix-ms' || format === 'excel') return undefined;
  const tokens = format.replace(/'[^']*'/g, '');
  if (/y/.test(tokens) && /[MLo]/.test(tokens) && !/[YD]/.test(tokens)) return undefined;
  const mended = format
    .replace(/Y/g, 'y')
    .replace(/D/g, 'd')
    .replace(/(?<!:)mm(?!:)/, 'MM');
  const hint =
    mended !== format && /y/.test(mended) && /M/.test(mended)
      ? `Did you mean "${mended}"?`
      : 'Use "unix", "unix-ms", "excel" or a pattern such as "dd/MM/yyyy".';
  return `"${format}" is not a date format. ${hint}`;
}
