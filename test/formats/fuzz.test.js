import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PayloadError } from '../../src/errors/PayloadError.ts';
import { ValueError } from '../../src/errors/ValueError.ts';
import { readCsv } from '../../src/formats/csv.ts';
import { readMultipart } from '../../src/formats/multipart.ts';
import { readPayload } from '../../src/formats/readPayload.ts';
import { readReply } from '../../src/formats/readReply.ts';
import { writeCsv } from '../../src/formats/writeCsv.ts';
import { writeMultipart } from '../../src/formats/writeMultipart.ts';
import { SCALAR_READERS } from '../../src/mapping/leaves.ts';
import { parsePath } from '../../src/mapping/path.ts';
import { parseTemplate } from '../../src/mapping/template.ts';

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
