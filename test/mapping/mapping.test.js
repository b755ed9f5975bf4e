import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileMapping } from '../../src/mapping/mapping.ts';

const transforms = { double: (value) => value * 2, inc: (value) => value + 1 };
function report(message) {
  throw new Error(message);
}
const map = (mapping, body) => compileMapping(mapping, { roots: ['body'], transforms, report })({ body });

test.each([[7], [false], [null], [[1]], [{ a: 1 }]])('a lone placeholder gives %j with its type', (a) => {
  expect(map('{body.a}', { a })).toEqual(a);
});

test('any other string gives text', () => expect(map('{body.a}{body.b}', { a: 0, b: false })).toBe('0false'));
test('transforms apply from left to right', () => expect(map('{body.a | double | inc}', { a: 5 })).toBe(11));
test('a transform does not make an absent value present', () =>
  expect(map({ a: '{body.a | inc}' }, {})).toStrictEqual({}));

test('an absent value leaves its key out, but null, 0, false and "" stay', () => {
  const row = { a: null, b: 0, c: false, d: '' };
  expect(map({ a: '{body.a}', b: '{body.b}', c: '{body.c}', d: '{body.d}', e: '{body.e}' }, row)).toStrictEqual(row);
});

test('_each builds the object once for each element, and nests', () => {
  const mapping = { _each: '{body.lines}', of: '{body.id}', tags: { _each: '{item.tags}', name: '{item}' } };
  expect(map(mapping, { id: 1, lines: [{ tags: ['a', 'b'] }, { tags: [] }] })).toEqual([
    { of: 1, tags: [{ name: 'a' }, { name: 'b' }] },
    { of: 1, tags: [] },
  ]);
});

test('_from fills only the fields that are not listed', () => {
  expect(map({ _from: '{body}', userId: 9 }, { user_id: 1, name: 'n' })).toStrictEqual({ userId: 9, name: 'n' });
});

test.each([
  ['{body.a', /without its partner/],
  ['a}', /without its partner/],
  ['{bdoy.a}', /Did you mean "body"/],
  ['{body.a | duoble}', /Did you mean "double"/],
  ['{body.a | toString}', /no transform named/],
])('the template %s is a mistake', (template, message) => expect(() => map(template, {})).toThrow(message));

test('doubled braces are literal, and braces in a value are never read as a template', () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}a."|\\\n$&') });
  const doubled = (literal) => literal.replace(/[{}]/g, '$&$&');
  const property = fc.property(text, text, text, (before, a, after) => {
    expect(map(`${doubled(before)}{body.a}${doubled(after)}`, { a })).toBe(before + a + after);
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});
