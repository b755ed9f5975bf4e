import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readJson, writeJson } from '../../src/formats/json.ts';

test.each([
  '9007199254740993',
  '{"a":[-12345678901234567890,0.12345678901234567890123]}',
  '[1e400,1e-400]',
  '{"id":"9007199254740993","n":9007199254740993}',
  '{"__proto__":{"a":1}}',
  '{"__proto__":{"a":1},"n":9007199254740993}',
])('%s is written as it was read', (text) => expect(writeJson(readJson(text))).toBe(text));

test('any integer keeps every digit', () => {
  fc.assert(
    fc.property(fc.bigInt(), (n) => writeJson(readJson(`{"n": ${n}}`)) === `{"n":${n}}`),
    { seed: 5 },
  );
});

test('a long number does not change how the rest is read', () => {
  const property = fc.property(fc.json(), (text) => {
    expect(writeJson(readJson(`[${text},9007199254740993]`)[0])).toBe(JSON.stringify(JSON.parse(text)));
  });
  fc.assert(property, { seed: 6 });
});

test('a bigint is written as a number', () => expect(writeJson([2n ** 64n])).toBe('[18446744073709551616]'));
test('a syntax error gives its line and column', () =>
  expect(() => readJson('{\n  "a": ?\n}')).toThrow(/line 2, column 8/));
test.each(['', '{"a":1', '[1,]', '{} x', '01', '[.5]'])('"%s" is refused', (text) => {
  expect(() => readJson(text)).toThrow(/not valid JSON/);
});
