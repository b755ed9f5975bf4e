import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { parseQuery } from '../../src/directives/sql/parseQuery.ts';
import { PayloadError } from '../../src/errors/PayloadError.ts';
import { ValueError } from '../../src/errors/ValueError.ts';
import { readCsv } from '../../src/formats/csv.ts';
import { unpackMtom } from '../../src/formats/mtom.ts';
import { readMultipart } from '../../src/formats/multipart.ts';
import { describeParsed } from '../../src/formats/protobuf/describeParsed.ts';
import { createPayloadReader } from '../../src/formats/protobuf/payloadReader.ts';
import { readPayload } from '../../src/formats/readPayload.ts';
import { readReply } from '../../src/formats/readReply.ts';
import { atOnce } from '../../src/formats/slices.ts';
import { writeCsv } from '../../src/formats/writeCsv.ts';
import { writeMultipart } from '../../src/formats/writeMultipart.ts';
import { numberValue } from '../../src/formats/xlsx/cellValue.ts';
import { parseNumberFormat } from '../../src/formats/xlsx/numberFormat.ts';
import { readWorkbook } from '../../src/formats/xlsx/readWorkbook.ts';
import { workbookCost } from '../../src/formats/xlsx/workbookCost.ts';
import { SCALAR_READERS } from '../../src/mapping/leaves.ts';
import { compilePath, parsePath } from '../../src/mapping/path.ts';
import { parseTemplate } from '../../src/mapping/template.ts';
import { MYSQL, POSTGRES } from '../../src/sources/sql/dialects.ts';
import { tokensOf } from '../../src/sources/sql/tokens.ts';
import { textCell, workbookOf } from './xlsx/workbooks.js';

// For a longer run with other inputs: FUZZ_SEED=2 FUZZ_RUNS=200000 npx vitest run fuzz --testTimeout 0
const runs = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 1500) };

const SAMPLES = {
  'application/json': '{"a":[1,-2.5e3,12345678901234567890,"\\u00e9"],"b":{"c":null}}',
  'application/x-ndjson': '{"a":1}\n{"a":2}\n',
  'text/xml':
    '<?xml version="1.0" encoding="UTF-8"?><s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><r><a href="#1"/><b c="d"><![CDATA[e]]>&amp;</b></r><m id="1"><a href="#1"/></m></s:Body></s:Envelope>',
  'text/csv': 'sep=;\nTitle\n\na;b;"c ""d"""\r\n1;="007";"x\ny"\n',
  'application/x-www-form-urlencoded': 'a[0][b]=1&a[][c]=%C3%A9&d.e=+&f[]=2&f[]=3',
  'application/yaml': '---\na: &x [1, 007, "b"]\nc: *x\nd: { e: !!str 1 }\n',
  'multipart/form-data; boundary=x': '--x\r\nContent-Disposition: form-data; name="a[b]"\r\n\r\n1\r\n--x--\r\n',
};
const PIECES = [
  ...'{}[]<>"\'\\/&;,.|=%#*:-+ \t\r\n\0\xff\xfe\xe9019e',
  '__proto__',
  'constructor',
  '\xef\xbb\xbf',
  '99999999999',
];

/** A sample with a few stretches cut out, doubled or replaced. */
const damaged = (sample) =>
  fc.array(fc.tuple(fc.nat(), fc.nat(8), fc.option(fc.constantFrom('', ...PIECES))), { maxLength: 5 }).map((edits) =>
    edits.reduce((text, [place, length, piece]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + (piece ?? text.slice(at, at + length).repeat(3)) + text.slice(at + length);
    }, sample),
  );

/** Anything but these two would reach a user as a stack trace or a 500. */
async function readsOrRefuses(read) {
  try {
    await read();
  } catch (error) {
    if (!(error instanceof ValueError || error instanceof PayloadError)) throw error;
  }
  expect(Object.keys(Object.prototype)).toEqual([]);
}

test.each(Object.entries(SAMPLES))('damaged %s is read or refused, under any label', (type, sample) =>
  fc.assert(
    fc.asyncProperty(
      damaged(sample),
      fc.constantFrom(type, type, undefined, ...Object.keys(SAMPLES)),
      async (text, label) => {
        const bytes = Buffer.from(text, 'latin1');
        await readsOrRefuses(() => readPayload(bytes, label, { nesting: 64 }));
        await readsOrRefuses(() => readReply(bytes, label));
      },
    ),
    runs,
  ),
);

test('damaged paths and templates are read or refused', () =>
  fc.assert(
    fc.asyncProperty(damaged('a.b[0]["c.d"][*]'), damaged('x{{ {a["}"].b | f | g} }}'), async (path, template) => {
      await readsOrRefuses(() => parsePath(path));
      await readsOrRefuses(() => parseTemplate(template));
    }),
    runs,
  ));

test('damaged numbers and dates are coerced or refused', () => {
  const values = [
    '-1.234,56e3',
    '2024-03-01T10:00:00.5+02:00',
    '25/12/2024 1:05 pm',
    '/Date(1709287200000+0100)/',
    'Fri, 01 Mar 2024 10:00:00 GMT',
    '45000.5',
  ];
  const style = fc.record({
    decimal: fc.constantFrom(undefined, '.', ','),
    dateFormat: fc.constantFrom(undefined, 'unix', 'unix-ms', 'excel', 'dd/MM/yy'),
    zone: fc.constantFrom(undefined, 'Europe/Berlin'),
  });
  return fc.assert(
    fc.asyncProperty(fc.oneof(...values.map(damaged)), style, async (text, given) => {
      for (const read of Object.values(SCALAR_READERS)) await readsOrRefuses(() => read(text, given));
    }),
    runs,
  );
});

const cell = fc.string({ unit: fc.constantFrom(...'ab1é,;\t|" \n') }).map((text) => `x${text}`);
const rows = fc.array(fc.record({ one: cell, two: cell }, { noNullPrototype: true }), { minLength: 1 });

test('what is written as CSV reads back the same', () =>
  fc.assert(
    fc.property(rows, (written) => void expect(readCsv(writeCsv(written))).toEqual(written)),
    runs,
  ));

test('what is written as a multipart form reads back the same', () =>
  fc.assert(
    fc.asyncProperty(rows, async (list) => {
      const { body, contentType } = writeMultipart({ list });
      expect(await readMultipart(Buffer.from(body), contentType, 64)).toEqual({ list });
    }),
    { ...runs, numRuns: runs.numRuns / 10 },
  ));

test('a damaged path that parses reads any value', () => {
  const value = { a: { b: [{ id: 1, c: '{"d":[1]}' }, null, '<r><d>1</d></r>'] } };
  return fc.assert(
    fc.asyncProperty(fc.oneof(...['a.b[id=1].c.d[-1]', 'a.b[*].d', 'a["b"][2].@d'].map(damaged)), (path) =>
      readsOrRefuses(() => compilePath(parsePath(path))(value)),
    ),
    runs,
  );
});

test.each([POSTGRES, MYSQL])('in damaged SQL, $name sees one parameter for each value', (dialect) => {
  const query = `select "a", $q$'$q$ /* ' */ from t where b like '%{args.b}_''{args.c}' -- {args.d}\n and e in ({keys})`;
  return fc.assert(
    fc.asyncProperty(damaged(query.replaceAll('$q$', dialect === POSTGRES ? '$q$' : '`')), async (text) => {
      let parts;
      await readsOrRefuses(() => {
        parts = parseQuery(text, dialect);
      });
      if (!parts) return;
      const sent = parts.map((part) => (typeof part === 'string' ? part : dialect.parameter(1))).join('');
      const parameters = tokensOf(sent, dialect).filter(({ kind }) => kind === 'parameter');
      expect(parameters).toHaveLength((parts.length - 1) / 2);
    }),
    runs,
  );
});

test('a damaged protobuf message is read or refused', () => {
  const root = protobuf.Root.fromJSON(protobuf.common.get('google/protobuf/timestamp.proto'));
  const fields = `string a = 1; repeated sint32 b = 2; map<int64, M> c = 3; oneof d { float e = 4; M f = 5; }
    bytes g = 6; google.protobuf.Timestamp h = 7; fixed64 i = 8; bool j = 9;`;
  protobuf.parse(`syntax = "proto3"; message M { ${fields} }`, root);
  const descriptors = describeParsed(root.resolveAll(), [], protobuf);
  const read = createPayloadReader(descriptors, descriptors.messages.get('M'), protobuf);
  const value = { a: 'é', b: [1, -300], c: { 7: { e: 0.5 } }, f: { g: 'AQID' }, h: { seconds: 1e9 }, i: 5, j: true };
  const type = root.lookupType('M');
  const sample = type.encode(type.fromObject(value)).finish().toString('latin1');
  return fc.assert(
    fc.asyncProperty(damaged(sample), (text) =>
      readsOrRefuses(() => atOnce(read(Buffer.from(text, 'latin1'), { nesting: 64 }))),
    ),
    runs,
  );
});

test('any number under a damaged number format is a value or a fault of its cell', () => {
  const formats = ['[$-409]d-mmm-yy h:mm AM/PM;@', '[h]:mm:ss.00', '000\\-00', '0.0%', '0.0E+00', 'h:mm'];
  const number = fc.oneof(fc.double().map(String), damaged('45000.5'), damaged('12345678901234567'));
  const style = fc.record({ calendar: fc.constantFrom('1900', '1904', 'libreOffice'), percent: fc.constant('number') });
  fc.assert(
    fc.property(fc.oneof(...formats.map(damaged)), number, style, (format, raw, given) => {
      const cell = numberValue(raw, parseNumberFormat(format), given);
      if (typeof cell !== 'object') expect(String(cell)).not.toMatch(/NaN|Infinity|undefined/);
    }),
    runs,
  );
});

test('a workbook with damaged cells or damaged bytes is read or refused', () => {
  const cells = ['<c r="A2" s="1"><f>1</f><v>60.5</v></c>', '<c t="s"><v>0</v></c>', textCell('a_x000D_')];
  const withCell = (cell) => workbookOf([cell], { format: 14, strings: '<si><t>a</t></si>' });
  const files = fc.oneof(
    fc.oneof(...cells.map(damaged)).map(withCell),
    damaged(withCell(cells[0]).toString('latin1')).map((text) => Buffer.from(text, 'latin1')),
  );
  return fc.assert(
    fc.asyncProperty(files, async (bytes) => {
      expect(workbookCost(bytes)).toBeGreaterThanOrEqual(0);
      await readsOrRefuses(() => readWorkbook(bytes, { nesting: 64 }));
    }),
    { ...runs, numRuns: runs.numRuns / 10 },
  );
});

test('a damaged MTOM reply is read or refused', () => {
  const include = '<x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="cid:f%40a"/>';
  const reply = `--b\r\nContent-ID: <r>\r\nContent-Type: text/xml; charset=utf-8\r\n\r\n<a>${include}</a>\r\n--b\r
Content-ID: <f@a>\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n=E9=\r\na\r\n--b--`;
  const label = 'multipart/related; boundary="b"; start="<r>"';
  expect(atOnce(unpackMtom(Buffer.from(reply), label))).toBe('<a>6WE=</a>');
  return fc.assert(
    fc.asyncProperty(damaged(reply), fc.oneof(fc.constant(label), damaged(label)), (text, type) =>
      readsOrRefuses(() => atOnce(unpackMtom(Buffer.from(text, 'latin1'), type))),
    ),
    runs,
  );
});
