import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/formats/charset.ts';
import { copyBody } from '../../src/formats/copyBody.ts';
import { readCsv } from '../../src/formats/csv.ts';
import { CSV_OPTIONS, readRecords } from '../../src/formats/csvRecords.ts';
import { readJson, readJsonInSteps, writeJson } from '../../src/formats/json.ts';
import { utf8TextInSteps } from '../../src/formats/longText.ts';
import { atOnce, inSlices, nextTurn, SLICE_MS } from '../../src/formats/slices.ts';
import { utf8BytesInSteps } from '../../src/formats/utf8Bytes.ts';
import { writeForm, writeFormInSteps } from '../../src/formats/writeForm.ts';
import { writeJsonInSteps } from '../../src/formats/writeJsonInSteps.ts';
import { writeAhead, writeXml } from '../../src/formats/writeXml.ts';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const rows = times(2500, (id) => ({ id, text: 'a "],{ \\ é', tags: [id, null], more: { deep: [[]] } }));
const value = { first: 1, rows, inner: [0, rows, { rows }, 2], last: null };

function outcomeOf(read) {
  try {
    return writeJson(read());
  } catch (error) {
    return error.message;
  }
}

test('work that fits in a slice gives no promise', () => {
  expect(inSlices(readJsonInSteps('[1]'))).toEqual([1]);
});

test('endless work lets the event loop turn, and ends when it is told to stop', async () => {
  function* endless() {
    for (;;) yield;
  }
  const stop = {};
  setImmediate(() => Object.assign(stop, { reason: new Error('gone') }));
  await expect(inSlices(endless(), stop)).rejects.toThrow('gone');
});

test('work that has been put down shares one slice a turn, however much of it there is', async () => {
  let resumed = 0;
  async function work() {
    await nextTurn();
    resumed++;
    for (const end = performance.now() + SLICE_MS; performance.now() <= end; );
  }
  const all = Promise.all([work(), work(), work()]);
  await new Promise(setImmediate);
  expect(resumed).toBeLessThan(2);
  await all;
});

test.each([
  ['sound', (text) => text],
  [
    'with a long number and a repeated key',
    (text) => text.replace('"last"', '"first":12345678901234567890,"__proto__"'),
  ],
  ['cut short', (text) => text.slice(0, -1000)],
  ['with more after it', (text) => `${text},1`],
  ['with a comma too many', (text) => text.replace('],"inner"', ',],"inner"')],
  ['with a comma too few', (text) => text.replace('[0,[{', '[0[{')],
  ['with the wrong bracket', (text) => text.replace('],"inner"', '},"inner"')],
])('long JSON, %s, is read in steps as it is at once', (_, change) => {
  const text = change(JSON.stringify(value));
  expect(outcomeOf(() => atOnce(readJsonInSteps(text))) === outcomeOf(() => readJson(text))).toBe(true);
});

test('a long table has the records and the line numbers that it has when parsed whole', () => {
  const lines = [`a,"é😀\r\n${'x\n'.repeat(40)}",c\r\n`, '\n\r\n', '"5" nail,"q""",\r', '\ufeffz,,\n'];
  const text = `${times(3000, (index) => lines[(index * index + (index >> 2)) % 4]).join('')}"${'y\n'.repeat(30_000)}"`;
  const whole = parse(text, { ...CSV_OPTIONS, on_record: (cells, at) => [cells, at.lines, at.empty_lines] });
  const records = [];
  const steps = [...readRecords(text, { delimiter: ',' }, (...record) => records.push(record))];
  expect(steps.length).toBeGreaterThan(3);
  expect(records).toEqual(whole);
});

test('no character is lost between the pieces of a long text', () => {
  const text = `a${'😀\ufeff€'.repeat(40_000)}`;
  expect(decodeText(Buffer.from(text)) === text).toBe(true);
  expect(decodeText(Buffer.from(`\ufeff${text}`, 'utf16le')) === text).toBe(true);
});

test('a large value is written in steps as it is at once', () => {
  const layout = { element: 'data' };
  expect(atOnce(writeJsonInSteps(value)) === writeJson(value)).toBe(true);
  expect(writeXml(atOnce(writeAhead(value, layout)), layout) === writeXml(value, layout)).toBe(true);
});

// Its length is odd, so the pieces end at many places in it.
const ESCAPES = String.raw`a\\\"\u00e9\ud83d\ude00😀\n\\\\bc`.repeat(20_000);

test.each([
  ['alone', `"${ESCAPES}"`],
  ['among others', `{"a":1,"b":"${ESCAPES}","c":["${ESCAPES}", 2 ,"${ESCAPES}"] }`],
  ['as a key', `{"${ESCAPES}" :1}`],
  ['of backslashes', `["${'\\\\'.repeat(200_000)}"]`],
  ['never closed', `["${ESCAPES}`],
  ['with a bad escape', `["${ESCAPES}\\x${ESCAPES}"]`],
  ['with no comma before it', `[1 "${ESCAPES}"]`],
  ['with no comma after it', `["${ESCAPES}" "${ESCAPES}"]`],
])('a long string %s is read in steps as it is at once', (_, text) => {
  expect(outcomeOf(() => atOnce(readJsonInSteps(text))) === outcomeOf(() => readJson(text))).toBe(true);
});

test('a long text is escaped, encoded and decoded in steps as it is at once', () => {
  const text = `\ufeff${'"😀\n€\ud800'.repeat(60_001)}`;
  const bytes = Buffer.from(text);
  expect(atOnce(writeJsonInSteps({ list: [text] })) === JSON.stringify({ list: [text] })).toBe(true);
  expect(atOnce(utf8BytesInSteps(text)).equals(bytes)).toBe(true);
  expect(atOnce(utf8TextInSteps(bytes)) === bytes.toString()).toBe(true);
});

test('a large form is written in steps as it is at once', () => {
  const styles = new Map([['ids', { style: 'PIPE_DELIMITED' }]]);
  const form = { ...value, ids: times(600, String), tags: times(600, String), none: [] };
  expect(atOnce(writeFormInSteps(form, styles)) === writeForm(form, styles)).toBe(true);
});

test('a large body is copied whole', () => {
  const copy = copyBody(value);
  expect([JSON.stringify(copy) === JSON.stringify(value), copy.rows[2400] === rows[2400]]).toEqual([true, false]);
});

test.each([
  ['Markdown', '|id|note|\n|-|-|', (id) => `| ${id} | say "${id}" |`],
  ['CSV with backslashes', 'id,note', (id) => `${id},"say \\"${id}\\""`],
])('every row of a long table in %s is read', (_, header, line) => {
  const expected = times(1000, (id) => ({ id: String(id), note: `say "${id}"` }));
  expect(readCsv([header, ...times(1000, line)].join('\n'))).toEqual(expected);
});
