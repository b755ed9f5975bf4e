// Large inputs. Each comes near one of the default limits: 32 MiB, 200,000 rows or 2,000,000 tokens.
import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';
import { zip } from '../../test/formats/xlsx/workbooks.js';

export const MOST_ROWS = 199_000;
const MB = 1024 * 1024;

export function rowsOf(count = MOST_ROWS, padding = 80) {
  return Array.from({ length: count }, (_, id) => ({
    id,
    name: `Säge ${id} ${'x'.repeat(padding)}`,
    price: id + 0.25,
  }));
}

export const lines = (rows, line, between = '') => rows.map(line).join(between);
export const csv = (rows = rowsOf(MOST_ROWS, 130)) =>
  `id,name,price\n${lines(rows, (r) => `${r.id},${r.name},${r.price}\n`)}`;
export const xml = (rows = rowsOf()) =>
  `<rows>${lines(rows, (r) => `<row><id>${r.id}</id><name>${r.name}</name><price>${r.price}</price></row>`)}</rows>`;
export const soap = (content) =>
  `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${content}</s:Body></s:Envelope>`;
export const blob = (megabytes) => Buffer.alloc(megabytes * MB, 'Trestle, 0123456789');

export function multipart(parts) {
  const pieces = parts.flatMap(([head, content]) => [`--edge\r\n${head}\r\n\r\n`, content, '\r\n']);
  return Buffer.concat([...pieces, '--edge--\r\n'].map((piece) => Buffer.from(piece)));
}

export function workbook(rows = rowsOf(MOST_ROWS, 20)) {
  const kinds = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const link = (kind, target) =>
    `<Relationships><Relationship Id="a" Type="${kinds}/${kind}" Target="${target}"/></Relationships>`;
  const cell = (value) =>
    typeof value === 'number' ? `<c><v>${value}</v></c>` : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const table = [Object.keys(rows[0]), ...rows.map(Object.values)];
  return zip({
    '_rels/.rels': link('officeDocument', 'xl/book.xml'),
    'xl/_rels/book.xml.rels': link('worksheet', 'sheet.xml'),
    'xl/book.xml': `<workbook xmlns:r="${kinds}"><sheets><sheet name="Data" r:id="a"/></sheets></workbook>`,
    'xl/sheet.xml': `<worksheet><sheetData>${lines(table, (row) => `<row>${lines(row, cell)}</row>`)}</sheetData></worksheet>`,
  });
}

export function protobufRows() {
  const root = protobuf.loadSync(fileURLToPath(new URL('rows.proto', import.meta.url)));
  return Buffer.from(
    root
      .lookupType('stalls.Rows')
      .encode({ rows: rowsOf(MOST_ROWS, 130) })
      .finish(),
  );
}

function mtom() {
  const include = '<xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="cid:scan"/>';
  const root = soap(`<result>${xml(rowsOf(100_000))}<scan>${include}</scan></result>`);
  return multipart([
    ['Content-Type: application/xop+xml', root],
    ['Content-ID: <scan>', blob(15)],
  ]);
}

const json = (make) => ['application/json', () => JSON.stringify(make())];
const timeOf = (second) => new Date(second * 1000).toISOString().slice(0, 19).replace('T', ' ');

/** What the HTTP service answers at each path: a media type, and how to make the body. */
export const REPLIES = {
  json: json(() => rowsOf(500_000, 0)),
  misfits: json(() => rowsOf().map((row) => ({ ...row, price: 'much' }))),
  owned: json(() => rowsOf(450_000, 0).map((row) => ({ ...row, owner: row.id % 2 }))),
  times: json(() => Array.from({ length: 1_400_000 }, (_, second) => timeOf(second))),
  keyed: json(() => Object.fromEntries(rowsOf().map((row) => [`key${row.id}`, row]))),
  text: json(() => ({ text: 'A line,\n'.repeat(3_400_000) })),
  wrapped: json(() => ({ text: JSON.stringify(rowsOf()) })),
  graph: json(() => ({ data: { r0: rowsOf() } })),
  xml: ['text/xml', xml],
  csv: ['text/csv', csv],
  xlsx: ['application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', workbook],
  pdf: ['application/pdf', () => blob(31)],
  mtom: ['multipart/related; type="application/xop+xml"; boundary=edge', mtom],
};
