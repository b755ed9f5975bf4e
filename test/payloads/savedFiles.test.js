import { expect, test } from 'vitest';
import { startWarehouse } from './warehouse.js';

async function upload(body, { type = 'text/csv', reading = '' } = {}) {
  const { post, writes } = await startWarehouse(`mutation Add($input: ProductInput!)
    @route(post: "/products", each: "{body}", reading: { ${reading} }) { addProduct(input: $input) }`);
  const { json } = await post('/products', body, type);
  return {
    rows: writes.map(({ input }) => input),
    said: [json.detail, ...(json.errors ?? []).map(({ message }) => message)].join(' '),
  };
}

const bytes = (text) => Buffer.from(text, 'latin1');
const CLEAN = 'sku,name,weight,seenAt\n007,Café €,1234.5,2024-03-25 10:30\nb,,0.25,\n';
const ROWS = [
  { sku: '007', name: 'Café €', weight: 1234.5, seenAt: '2024-03-25T10:30:00.000Z' },
  { sku: 'b', weight: 0.25 },
];
const LINES = ROWS.map((row) => JSON.stringify(row));

test.each([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16 and tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['Windows-1252 and CRLF', bytes(CLEAN.replace('€', '\x80').replaceAll('\n', '\r\n'))],
  ['semicolons and decimal commas', 'sku;name;weight;seenAt\n007;Café €;1.234,5;25.03.2024 10:30\nb;;0,25;'],
  ['a row of totals', `${CLEAN}Total,,"1,234.75",\n`],
  [
    'totals with decimal commas',
    'sku;name;weight;seenAt\n007;Café €;1.234,5;25.03.2024 10:30\nb;;0,25;\n;Summe:;1.234,75',
  ],
  ['a sep= line', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
  ['title rows and blank rows', `Products,March\nExported,2024-04-01\n\n${CLEAN.replace('\nb', '\n,,,\n\nb')}`],
  ['headers in other words', CLEAN.replace(/.*/, ' SKU ,Name,WEIGHT,Seen At')],
  ['full-width digits', CLEAN.replace('1234.5', '１２３４．５').replace('2024-03', '２０２４－０３')],
  ['a month’s name', CLEAN.replace('2024-03-25', '25 Mar 2024')],
  ['an American date', CLEAN.replace('2024-03-25 10:30', '"March 25, 2024 10:30\u202fAM"')],
  ['no media type', CLEAN, 'application/octet-stream'],
  ['NDJSON and bare CR', LINES.join('\r'), 'application/x-ndjson'],
  ['a JSON list labelled NDJSON', JSON.stringify(ROWS, null, 2), 'application/x-ndjson'],
  ['NDJSON labelled JSON', LINES.join('\r\n'), 'application/json'],
  ['YAML and bare CR', LINES.map((line) => `- ${line}`).join('\r'), 'application/yaml'],
])('a file with %s gives the clean file’s rows', async (_, body, type) => {
  expect((await upload(body, { type })).rows).toEqual(ROWS);
});

test.each([
  ['weight', '1,234', /Set decimal/, 'decimal: ","', 1.234],
  ['weight', '1,234', /could be 1234 or 1.234/, 'decimal: "."', 1234],
  ['count', '1.200', /If it means 1200, set decimal to ","/, 'decimal: ","', 1200],
  ['since', '03/04/2024', /"dd\/MM\/yyyy" or "MM\/dd\/yyyy"/, 'dateFormat: "MM/dd/yyyy"', '2024-03-04'],
  ['seenAt', '3/4/24 9:05', /set the date format/, 'dateFormat: "dd/MM/yy"', '2024-04-03T09:05:00.000Z'],
  ['seenAt', '1711362600', /"unix"/, 'dateFormat: "unix"', '2024-03-25T10:30:00.000Z'],
  ['seenAt', '45376.4375', /"excel"/, 'dateFormat: "excel", zone: "Europe/Berlin"', '2024-03-25T09:30:00.000Z'],
  ['name', '\xc1\xee\xeb\xf2', /line 2 .* Set charset/, 'charset: "windows-1251"', 'Болт'],
  ['name', 'Caf\x8e', /line 2 .* Set charset/, 'charset: "macintosh"', 'Café'],
])('the %s %j is refused until an option settles it', async (column, cell, message, reading, value) => {
  const file = bytes(`sku;${column}\na;${cell}\n`);
  expect(await upload(file)).toEqual({ rows: [], said: expect.stringMatching(message) });
  expect((await upload(file, { reading })).rows).toEqual([{ sku: 'a', [column]: value }]);
});

test.each([
  ['text/csv', 'sku;weight\na;1.234\nb;12,50'],
  ['text/csv', 'sku;weight\na;1.234\nb;0,125'],
  ['text/csv', 'sku;weight\na;1.234\nb;1.234.567'],
  ['text/xml', '<r><p sku="a" weight="1.234"/><p sku="b" weight="12,50"/></r>'],
  ['application/json', '[{"sku":"a","weight":"1.234"},{"sku":"b","weight":"12,50"}]'],
])('1.234 is ambiguous beside a decimal comma: %s %j', async (type, body) => {
  expect(await upload(body, { type })).toEqual({
    rows: [],
    said: expect.stringContaining('"1.234" could be 1.234 or 1234'),
  });
});

test('a number in YAML keeps its zeros, and the decimal mark does not apply to it', async () => {
  const { rows } = await upload('sku: 1.10\nprice: 1.230', { type: 'application/yaml', reading: 'decimal: ","' });
  expect(rows).toEqual([{ sku: '1.10', price: '1.230' }]);
});

test('an hour that comes twice is the first, in any season', async () => {
  const read = async (time, zone) =>
    (await upload(`sku,seenAt\na,${time}`, { reading: `zone: "${zone}"` })).rows[0].seenAt;
  expect([await read('2024-10-27 02:30', 'Europe/Berlin'), await read('2024-04-07 02:30', 'Australia/Sydney')]).toEqual(
    ['2024-10-27T00:30:00.000Z', '2024-04-06T15:30:00.000Z'],
  );
});

test.each([
  ['an id that a spreadsheet has rounded', 'sku,name\n4.00638E+12,a', /rounded by a spreadsheet/],
  [
    'a quote that takes in the rows below it',
    'sku,name\na,"Bolt\nb,Nut\nc,"Pin"',
    /quote after line 1 is never closed/,
  ],
  ['a comma outside quotes', 'sku,weight\na,1\nb,1,5', /line 3 has a value in column 3/],
  [
    'one stray byte in UTF-8',
    Buffer.concat([Buffer.from('sku,name\na,é\n'), bytes('b,\xe9')]),
    /line 3 is not UTF-8, though other text is/,
  ],
])('%s is refused with its cause', async (_, body, message) => {
  expect(await upload(body)).toEqual({ rows: [], said: expect.stringMatching(message) });
});

test('quotes inside a cell are kept, also over several lines', async () => {
  const { rows } = await upload('sku,name\na,5" nail\nb,"""Best""\nbolt"\n');
  expect(rows.map(({ name }) => name)).toEqual(['5" nail', '"Best"\nbolt']);
});

test('a row called Total is kept if it is as full as the rest, and refused if it is neither that nor a sum', async () => {
  const sheet = 'sku,name,weight\n1,Acme,2\n2,Globex,3\n';
  expect((await upload(`${sheet}3,Total,4`)).rows[2]).toEqual({ sku: '3', name: 'Total', weight: 4 });
  expect(await upload(`${sheet}Total,,4`)).toEqual({
    rows: [],
    said: expect.stringMatching(/row 3, "Total", looks like a total/),
  });
});
