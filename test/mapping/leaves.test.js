import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ExactNumber } from '../../src/formats/values.ts';
import { writeDate } from '../../src/mapping/dates.ts';
import { SCALAR_READERS } from '../../src/mapping/leaves.ts';

const read = (type, value, style = {}) => SCALAR_READERS[type](value, style);
const holds = (...property) => fc.assert(fc.property(...property), { seed: 4, numRuns: 200 });
const TEN = '2024-03-01T10:00:00.000Z';
const WHOLES = [42, ' 42 ', '42.0'];
const FRACTIONS = [
  [12.5, '12.5'],
  ['12,50', '12.50'],
  ['1.234,56', '1234.56'],
  ['1,234.56', '1234.56'],
  ['-0,125', '-0.125'],
];
const TEXTS = [
  ['007', '007'],
  [true, 'true'],
  [1e21, `1${'0'.repeat(21)}`],
  [new ExactNumber('9007199254740993'), '9007199254740993'],
];
const NOT_DATES = [
  '03/04/2024',
  1709287200,
  '20240301',
  '2024-02-30',
  '2023-02-29 10:00:00',
  '2024-03-01 25:00',
  'soon',
  true,
];
const flags = (words, flag) => words.map((word) => [word, flag]);

describe.each([
  ['ID', TEXTS, [{}, ['a']]],
  ['String', TEXTS, [{}, ['a']]],
  ['Int', WHOLES.map((value) => [value, 42]), [4.5, '12abc', 2 ** 31, '-2147483649', true, '0x10', '1,234']],
  ['BigInt', [...WHOLES.map((value) => [value, '42']), ['9007199254740993', '9007199254740993']], [4.5, '12abc']],
  [
    'Float',
    FRACTIONS.map(([value, digits]) => [value, Number(digits)]),
    ['1,234', 'NaN', 'Infinity', '1e999', '1,2,3'],
  ],
  ['Decimal', FRACTIONS, ['1,234', '1.2.3', '-', '.', true]],
  [
    'Boolean',
    [
      ...flags([true, 1, 'TRUE', 'Yes', 'y', 'T', 'on'], true),
      ...flags([false, 0, '0', 'False', 'NO', 'N', 'f', 'Off'], false),
    ],
    [2, 'maybe', [true]],
  ],
  [
    'DateTime',
    [
      ...[
        TEN,
        '2024-03-01T12:00:00+02:00',
        '2024-03-01T06:30-0330',
        '2024-03-01 10:00:00',
        '20240301T100000Z',
        'Fri, 01 Mar 2024 11:00:00 +0100',
        '/Date(1709287200000)/',
        '/Date(1709287200000-0500)/',
      ].map((text) => [text, TEN]),
      ['25/12/2024', '2024-12-25T00:00:00.000Z'],
    ],
    NOT_DATES,
  ],
  [
    'Date',
    ['2024-12-25', '25/12/2024', '25.12.2024', '2024-12-25T23:30:00-05:00'].map((text) => [text, '2024-12-25']),
    NOT_DATES,
  ],
  ['EmailAddress', [['a+b@example.com', 'a+b@example.com']], ['a', 'a b@example.com']],
  ['URL', [['https://example.com/a', 'https://example.com/a']], ['/a']],
])('%s', (type, readable, refused) => {
  test.each(readable)('reads %j as %j', (value, expected) => expect(read(type, value)).toBe(expected));
  test.each(refused.map((value) => [value]))('refuses %j', (value) => {
    expect(() => read(type, value)).toThrow(/is not|could|out of range/);
  });
});

test.each([
  ['Float', '1,234', { decimal: ',' }, 1.234],
  ['Float', '1,234', { decimal: '.' }, 1234],
  ['Float', 1.234, { decimal: ',' }, 1.234],
  ['Date', '03/04/2024', { dateFormat: 'dd/MM/yyyy' }, '2024-04-03'],
  ['Date', '03/04/2024', { dateFormat: 'MM/dd/yyyy' }, '2024-03-04'],
  ['DateTime', 1709287200, { dateFormat: 'unix' }, TEN],
  ['DateTime', '2024-03-01 11:00:00', { zone: 'Europe/Berlin' }, TEN],
  ['DateTime', '2024-07-01 12:00:00', { zone: 'Europe/Berlin' }, '2024-07-01T10:00:00.000Z'],
  ['DateTime', TEN, { zone: 'Europe/Berlin' }, TEN],
])('%s reads %j with %j', (type, value, style, expected) => expect(read(type, value, style)).toBe(expected));

test('any double survives being read as a Decimal and then as a Float', () => {
  holds(fc.double({ noNaN: true, noDefaultInfinity: true }), (n) => read('Float', read('Decimal', n)) === n);
});

test('an amount keeps every digit, however its thousands are grouped', () => {
  const locales = fc.constantFrom(['en-US', '.'], ['de-DE', ','], ['fr-FR', ','], ['en-IN', '.'], ['de-CH', '.']);
  holds(fc.bigInt(), fc.integer({ min: 10, max: 99 }), locales, (whole, cents, [locale, mark]) => {
    expect(read('Decimal', `${whole.toLocaleString(locale)}${mark}${cents}`)).toBe(`${whole}.${cents}`);
  });
});

test('an instant that is written for a service reads back the same', () => {
  const formats = fc.constantFrom(undefined, 'unix', 'unix-ms', 'dd/MM/yyyy HH:mm:ss ZZ');
  const zones = fc.constantFrom('UTC', 'America/New_York', 'Asia/Kolkata');
  holds(fc.integer({ min: 0, max: 4e9 }), formats, zones, (seconds, dateFormat, zone) => {
    const iso = new Date(seconds * 1000).toISOString();
    expect(read('DateTime', writeDate(iso, { dateFormat, zone }, true), { dateFormat, zone })).toBe(iso);
  });
});

test('a day that is written for a service reads back the same in any zone', () => {
  const formats = fc.constantFrom('unix', 'MM/dd/yyyy', 'yyyyMMdd');
  holds(fc.nat(40_000), formats, fc.constantFrom('America/Sao_Paulo', 'Asia/Tokyo'), (days, dateFormat, zone) => {
    const day = new Date(days * 86_400_000).toISOString().slice(0, 10);
    expect(read('Date', writeDate(day, { dateFormat, zone }, true), { dateFormat, zone })).toBe(day);
  });
});
