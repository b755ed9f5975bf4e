import { describe, expect, test } from 'vitest';
import { convertPayload } from '../../../src/convert.ts';
import { runCommand, writeProject } from '../../support/command.js';
import { startGateway } from '../../support/gateway.js';
import { respond } from '../../support/service.js';
import { saved, textCell, workbookOf, zip } from './workbooks.js';

const XLSX = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';
const schema = `
  input Address { city: String zip: String }
  input In {
    sku: ID name: String quantity: Int price: Float day: Date at: DateTime opens: String active: Boolean share: Float
    address: Address value: JSON
  }
  type Query { ready: Int }
  type Mutation { set(input: In!): JSON }`;

async function startRoute(reading = '', limits = {}) {
  const { send } = await startGateway({
    schema,
    resolvers: { Mutation: { set: (_, { input }) => input } },
    routes: `mutation Set($input: In!) @route(post: "/s", each: "{body}", reading: { ${reading} }) { set(input: $input) }`,
    config: { limits },
  });
  return async (body) => {
    const answer = await send('POST', '/s', body, body instanceof FormData ? {} : { 'content-type': XLSX });
    return { ...answer, rows: answer.json.results?.map(({ data }) => data) ?? answer.text };
  };
}

const number = (text) => `<c s="1"><v>${text}</v></c>`;

async function valueIn(cell, options, reading) {
  const { operations } = await convertPayload(workbookOf([cell], options), { schema, field: 'set', ...reading });
  return operations[0].variables.input.value;
}

describe('files that LibreOffice saved', () => {
  const stock = [
    {
      ...{ sku: '00123', name: 'Säge _x000D_', quantity: 2, price: 0.3, day: '2024-04-03' },
      ...{ at: '2024-04-03T10:00:00.000Z', opens: '10:00:00', active: true, share: 0.07 },
    },
    {
      ...{ sku: '123456789012', name: 'Nut', quantity: 3, price: 1.234, day: '1900-02-01' },
      ...{ at: '2024-12-25T23:59:59.000Z', opens: '00:01:00', active: false, share: 1 },
    },
  ];

  test.each(['stock.xlsx', 'stock-1904.xlsx'])(
    '%s gives its values, without title, total or hidden sheet',
    async (name) => {
      const post = await startRoute('decimal: ","');
      const form = new FormData();
      form.set('file', new Blob([saved(name)]), name);
      expect((await post(saved(name))).rows).toEqual(stock);
      expect((await post(form)).rows).toEqual(stock);
    },
  );

  test('a merged header nests, and a cell merged downwards fills each row', async () => {
    const post = await startRoute('sheet: "merged"');
    expect((await post(saved('sheets.xlsx'))).rows).toEqual([
      { sku: 'A1', address: { city: 'Oslo', zip: '0150' }, name: 'Saw' },
      { sku: 'A2', address: { city: 'Bern', zip: '3000' }, name: 'Saw' },
    ]);
  });

  test('errors and lost digits are named by cell, in the columns that are read', async () => {
    const post = await startRoute('sheet: "Faults"');
    const { status, json } = await post(saved('sheets.xlsx'));
    expect(status).toBe(422);
    expect(json.errors).toMatchObject([
      { row: 1, path: 'Price', message: expect.stringContaining('sheet "Faults", cell B2: holds the error "#N/A"') },
      { row: 2, path: 'SKU', message: expect.stringMatching(/cell A3: .* more than the 15 digits/) },
    ]);
  });

  test('convert asks for --sheet where several have rows', async () => {
    const dir = writeProject({ 'a.xlsx': saved('sheets.xlsx'), 'a.graphql': schema });
    const convert = (...flags) => runCommand(dir, ['convert', 'a.xlsx', '--schema', 'a.graphql', ...flags]);
    expect((await convert()).stderr).toMatch(/"Merged", "Faults".*Use --sheet/);
    expect((await convert('--sheet', 'Merged')).stdout).toContain('"address":{"city":"Bern","zip":"3000"}');
  });
});

test('a service may reply with a workbook', async () => {
  const { data } = await startGateway({
    schema: 'type Row { value: Date } type Query { rows: [Row!] @rest(source: "api", get: "/days") }',
    service: () => respond(200, workbookOf([number(45385), number(45386)], { format: 14 }), { 'content-type': XLSX }),
  });
  expect(await data('{ rows { value } }')).toEqual({ rows: [{ value: '2024-04-03' }, { value: '2024-04-04' }] });
});

describe('a cell', () => {
  test.each([
    [number('45385.416666666664'), 22, '2024-04-03T10:00:00'],
    [number('45385.5'), 14, '2024-04-03T12:00:00'],
    [number('59'), '[$-409]d\\ mmm\\ yyyy;@', '1900-02-28'],
    [number('61'), 14, '1900-03-01'],
    [number('1.5'), '[h]:mm', '36:00:00'],
    [number('0.00001'), 'mm:ss.000', '00:00:00.864'],
    [number('3'), '[Red]0 "days"', 3],
    [number('12345678'), '00000\\-0000', '01234-5678'],
    [number('123456'), '"0"0000', '0123456'],
    [number('12'), '\\0000\\0', '00120'],
    [number('0.30000000000000004'), 0, 0.3],
    [number('1234567890123456789'), 0, '1234567890123456789'],
    ['<c t="d" s="1"><v>2024-04-03T00:00:00</v></c>', 14, '2024-04-03'],
    ['<c t="str"><f>A1</f><v>a_x000D_b</v></c>', 0, 'a\rb'],
    ['<c t="inlineStr"><is><r><t>東</t></r><r><t>京</t></r><rPh><t>トウ</t></rPh></is></c>', 0, '東京'],
  ])('%s in the format %s is %j', async (cell, format, value) => {
    expect(await valueIn(cell, { format })).toBe(value);
  });

  test('follows percent and nulls', async () => {
    expect(await valueIn(number('0.07'), { format: 9 }, { percent: 'number' })).toBe(7);
    expect(await valueIn('<c t="e"><v>#N/A</v></c>', {}, { nulls: ['#N/A'] })).toBe(null);
  });

  test.each([
    [number('60'), { format: 14 }, /no day of the calendar/],
    [number('4111111111111110'), {}, /15 digits/],
    ['<c><f>1+1</f><v/></c>', {}, /without a stored result/],
    ['<c><f>1+1</f><v>0</v></c>', { settings: '<calcPr fullCalcOnLoad="1"/>' }, /without a stored result/],
  ])('%s is refused, given %j', async (cell, options, why) => {
    const { problems } = await valueIn(cell, options).catch((error) => error);
    expect(problems[0].message).toMatch(why);
    expect(problems[0].message).toContain('sheet "Data", cell A2');
  });
});

describe('what cannot be read', () => {
  const container = Buffer.from('d0cf11e0a1b11ae1', 'hex');
  const large = [textCell('x'.repeat(200_000))];
  const repeated = Array(50).fill('<c t="s"><v>0</v></c>');

  test.each([
    [415, /\.xls workbook.*Save it as \.xlsx/, saved('stock.xls')],
    [415, /\.ods workbook.*Save it as \.xlsx/, saved('stock.ods')],
    [415, /\.xlsb workbook/, zip({ 'xl/workbook.bin': 'x' })],
    [415, /has a password/, Buffer.concat([container, Buffer.from('EncryptedPackage', 'utf16le')])],
    [415, /not a workbook/, zip({ 'a.csv': 'a,b' })],
    [415, /cut short/, saved('stock.xlsx').subarray(0, 3000)],
    [400, /checksum/, workbookOf([], { lie: (facts) => ({ ...facts, checksum: 1 }) })],
    [400, /damaged/, workbookOf(large, { lie: (facts) => ({ ...facts, size: Math.min(facts.size, 2000) }) })],
    [400, /cell B3 has a value/, workbookOf([number(1), number(1) + number(2), number(3)])],
    [413, /once unpacked.*payloadBytes/, workbookOf(large)],
    [413, /payloadBytes/, workbookOf(repeated, { strings: `<si><t>${'x'.repeat(9000)}</t></si>` })],
    [413, /payloadRows/, workbookOf(Array(61).fill(number(1)))],
    [413, /payloadTokens/, workbookOf(['<c r="XFD2"><v>1</v></c>'])],
  ])('gets %i and %s', async (status, detail, bytes) => {
    const post = await startRoute('', { payloadBytes: 100_000, payloadRows: 60, payloadTokens: 1000 });
    expect((await post(bytes)).json).toMatchObject({ status, detail: expect.stringMatching(detail) });
  });

  test('a bomb is refused where no limit is set', async () => {
    const bomb = workbookOf([], { lie: (facts) => ({ ...facts, size: 2 ** 31 }) });
    await expect(convertPayload(bomb)).rejects.toThrow(/for each packed one/);
  });
});
