import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readForm } from '../../src/formats/form.ts';
import { atOnce } from '../../src/formats/slices.ts';
import { writeForm } from '../../src/formats/writeForm.ts';
import { writeSoap, writeXml } from '../../src/formats/writeXml.ts';
import { readXmlInSteps } from '../../src/formats/xml.ts';

const readXml = (text, nesting) => atOnce(readXmlInSteps(text, nesting));

const key = fc.stringMatching(/^[a-z][a-zA-Z0-9_]{0,6}$/);
// Text that starts on a new line counts as indented, and is trimmed.
const text = fc
  .string({
    unit: fc.oneof(
      fc.constantFrom(...'<>&"\'=+% \r\n\t]'),
      fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 }),
    ),
  })
  .filter((each) => !/^[ \t]*\n/.test(each));
const { row } = fc.letrec((tie) => ({
  row: fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 4, noNullPrototype: true }),
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    fc.array(text, { minLength: 2, maxLength: 3 }),
    tie('row'),
    fc.array(tie('row'), { minLength: 2, maxLength: 2 }),
  ),
}));

test.each([
  ['XML', (value) => readXml(writeXml(value, { element: 'r', namespace: 'urn:a' }), 64).body],
  [
    'SOAP',
    (value) => readXml(writeSoap(value, { element: 'r', namespace: 'urn:a', qualified: false }, 'SOAP12'), 64).body,
  ],
  ['a form', (value) => readForm(writeForm(value), 64)],
])('what is written as %s reads back the same', (_, roundTrip) => {
  fc.assert(
    fc.property(row, (value) => expect(JSON.stringify(roundTrip(value))).toBe(JSON.stringify(value)) && true),
    { seed: 3, numRuns: 200 },
  );
});

test('a form cannot reach a prototype, or make a huge list of one index', () => {
  expect(JSON.stringify(readForm('__proto__[a]=1&b[999999999]=2&c[5]=x&c[2]=y&d[]=z', 64))).toBe(
    '{"__proto__":{"a":"1"},"b":{"999999999":"2"},"c":["y","x"],"d":["z"]}',
  );
});
