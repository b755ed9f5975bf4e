import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDocument, stringify } from 'yaml';
import { atOnce } from '../../src/formats/slices.ts';
import { readYaml } from '../../src/formats/yaml.ts';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const read = (text) => atOnce(readYaml(text, 64));
const shared = { city: 'Bonn' };
const value = {
  rows: times(150, (id) => ({ id, tags: ['a', null], place: shared, note: 'two\nlines' })),
  keyed: Object.fromEntries(times(450, (id) => [`key${id}`, id])),
  grid: times(3, () => times(420, (id) => id)),
};
const STYLES = [
  ['in blocks', stringify(value)],
  ['in brackets', stringify(value, { collectionStyle: 'flow' })],
];

test.each(STYLES)('long lists and maps %s keep their items, their order and their aliases', (_, text) => {
  expect(text).toContain('*a1');
  expect(JSON.stringify(read(text)) === JSON.stringify(value)).toBe(true);
});

test('a key that is repeated far from its first place is refused there', () => {
  const text = `${times(900, (id) => `key${id}: 1\n`).join('')}key3: 2\n`;
  expect(() => read(text)).toThrow('line 901, column 1: the key "key3" is given twice');
});

test.each(STYLES)('a damaged long document %s is refused or read as the library does it whole', (_, text) => {
  const damage = fc.tuple(fc.nat(text.length), fc.constantFrom(',', '\n', ' ', ': ', ']', '- ', '"', '#', '\t'));
  fc.assert(
    fc.property(damage, ([at, mark]) => {
      const damaged = text.slice(0, at) + mark + text.slice(at);
      const whole = parseDocument(damaged, { logLevel: 'silent' });
      const expected = () => JSON.stringify(whole.toJS({ maxAliasCount: -1 }));
      const isLost = /\*(?!a1\b)|^(?![\s\S]*&a1\s)/.test(damaged);
      if (whole.errors.length > 0 || isLost) expect(() => read(damaged)).toThrow('not valid YAML');
      // A number that the damage has given a leading zero stays text here.
      else if (!/\W0\d/.test(damaged)) expect(JSON.stringify(read(damaged)) === expected()).toBe(true);
    }),
    { seed: 17, numRuns: 20 },
  );
});
