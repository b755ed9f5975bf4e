import { expect, test } from 'vitest';
import { decodeText } from '../../src/formats/charset.ts';

const bytes = (text) => Buffer.from(text, 'latin1');
const marked = (encoding) => Buffer.from('\ufeffcafé', encoding);

test.each([
  ['UTF-8 with no label', Buffer.from('café'), undefined, 'café'],
  ['a UTF-8 mark, over the label', marked('utf8'), 'shift_jis', 'café'],
  ['UTF-16LE', marked('utf16le'), undefined, 'café'],
  ['UTF-16BE', marked('utf16le').swap16(), undefined, 'café'],
  ['Windows-1252 with no label', bytes('caf\xe9 \x805'), undefined, 'café €5'],
  ['a labelled code page', bytes('\xcc\xe8\xf0'), 'cp1251', 'Мир'],
  ['an XML declaration', bytes('<?xml encoding="koi8-r"?>\xed'), undefined, '<?xml encoding="koi8-r"?>М'],
])('reads %s', (_name, given, charset, text) => expect(decodeText(given, charset)).toBe(text));

test('an unlabelled code page is refused with its line, not guessed', () => {
  expect(() => decodeText(bytes('name\n\xcf\xf0\xe8\xe2\xe5\xf2'))).toThrow(/line 2.*Set charset/);
});
test('an unknown charset is named', () => expect(() => decodeText(bytes('a'), 'klingon')).toThrow(/"klingon"/));
test('truncated UTF-16 is refused', () =>
  expect(() => decodeText(marked('utf16le').subarray(0, 5))).toThrow(/not valid/));
