import { expect, test } from 'vitest';
import { readCsv } from '../../src/formats/csv.ts';

const rows = [
  { sku: '007', name: 'Bolt, M4', qty: '2' },
  { sku: 'b', name: 'Nut', qty: '' },
];

test.each([
  ['commas', 'sku,name,qty\n007,"Bolt, M4",2\nb,Nut,\n'],
  ['semicolons and CRLF', 'sku;name;qty\r\n007;Bolt, M4;2\r\nb;Nut;'],
  ['tabs and bare CR', 'sku\tname\tqty\r007\tBolt, M4\t2\rb\tNut\t\r'],
  ['a sep= line', 'sep=|\nsku|name|qty\n007|Bolt, M4|2\nb|Nut|\n'],
  [
    'titles and blank rows',
    'Stock, March;;\nExported by the warehouse;;\n;;\nsku;name;qty\n\n007;Bolt, M4;2\n;;\nb;Nut;\n',
  ],
  ['spaces after commas', 'sku, name, qty\n007, "Bolt, M4", 2\nb, Nut, \n'],
  ['an empty last column', 'sku,name,qty,\n007,"Bolt, M4",2,\nb,Nut,,\n'],
  ['protected zeros and a repeated header', 'sku,name,qty\n="007","Bolt, M4",2\nsku,name,qty\nb,Nut,\n'],
])('reads a table with %s', (_, text) => expect(readCsv(text)).toEqual(rows));

test.each([
  ['a,b\n1,2\n1,2,50\n', /line 3 has a value in column 3/],
  ['a,b\n1,2,50\n3,4,50\n5,6,50\n', /line 2 .*line 4 /],
  ['a,b\n1,2\n3,"4\n', /quote after line 2 is never closed/],
  ['a,b,a\n1,2,3\n', /line 1: two columns are named "a"/],
])('refuses %j with its place', (text, message) => expect(() => readCsv(text)).toThrow(message));

test('a table inside a quoted cell does not decide the delimiter', () => {
  const note = 'sizes\na|b\n1|2\n3|4\n5|6\nend';
  expect(readCsv(`sku,note\nx,"${note}"\n`)).toEqual([{ sku: 'x', note }]);
});
