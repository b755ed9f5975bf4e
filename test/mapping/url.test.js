import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileUrl } from '../../src/mapping/url.ts';

function report(message) {
  throw new Error(message);
}
const url = (template, args) => compileUrl(template, 'REPEAT', { roots: ['args'], transforms: {}, report })({ args });

test('no value adds a segment, a pair or a fragment', () => {
  const text = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ unit: fc.constantFrom(...'/\\?&=#%2e.+ \n;') }));
  const property = fc.property(text, text, (a, b) => {
    fc.pre(!['', '.', '..'].includes(a));
    const built = new URL(url('/x/{args.a}/y?b={args.b}&c=-{args.b}', { a, b }), 'http://localhost');
    expect(built.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'x', a, 'y']);
    expect([...built.searchParams]).toEqual([
      ['b', b],
      ['c', `-${b}`],
    ]);
    expect(built.hash).toBe('');
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

test.each([[''], ['.'], ['..'], [['..']], [[]], [null], [undefined]])('%j cannot be a path segment', (id) => {
  expect(() => url('/x/{args.id}', { id })).toThrow(/"id"/);
});

test('two values cannot make ".." together', () => {
  expect(() => url('/x/{args.a}{args.b}', { a: '.', b: '.' })).toThrow(/cannot be/);
});

test('absent and null pairs are left out, but 0, false and "" are sent', () => {
  const template = '/x?a={args.a}&b={args.b}&c={args.c}&d={args.d}&e={args.e}';
  expect(url(template, { b: null, c: 0, d: false, e: '' })).toBe('/x?c=0&d=false&e=');
  expect(url(template, {})).toBe('/x');
});
