import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { describeParsed } from '../../../src/formats/protobuf/describeParsed.ts';
import { createMessageReader } from '../../../src/formats/protobuf/readMessage.ts';
import { atOnce } from '../../../src/formats/slices.ts';

const root = new protobuf.Root().loadSync(['google/protobuf/struct.proto', 'google/protobuf/any.proto']);
protobuf.parse(
  `syntax = "proto3";
  message Row { int32 id = 1; string name = 2; }
  message Page { repeated Row rows = 1; repeated sint32 samples = 2; }
  message Reply { oneof outcome { string refusal = 1; Page page = 2; } repeated Page more = 3; }
  message Box { map<int32, Page> pages = 1; google.protobuf.Struct extra = 2; google.protobuf.Any any = 3; }`,
  root,
);
root.resolveAll();
const read = createMessageReader(describeParsed(root, [], protobuf), protobuf);
const encode = (value) => root.lookupType('Reply').encode(value).finish();
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const page = { rows: times(5000, (id) => ({ id, name: `row ${id}` })), samples: times(40_000, (index) => 5 - index) };

test('a long message is read in steps, through its oneofs, lists and packed numbers', () => {
  const bytes = Buffer.concat([encode({ refusal: 'first' }), encode({ page, more: [page] })]);
  const expected = { refusal: null, page, more: [page], outcome: 'page' };
  expect(JSON.stringify(atOnce(read('Reply', bytes))) === JSON.stringify(expected)).toBe(true);
  expect([...read('Reply', bytes)].length).toBeGreaterThan(100);
});

test('a long message that is cut short is refused', () => {
  expect(() => atOnce(read('Reply', encode({ page }).subarray(0, -10)))).toThrow('not a Reply message');
});

const packed = root.lookupType('Page').encode(page).finish();
const numbers = times(20_000, (index) => index);
const listValue = { values: numbers.map((numberValue) => ({ numberValue })) };

test.each([
  ['a map', { pages: { 7: page } }, { pages: { 7: page } }],
  ['a Struct', { extra: { fields: { numbers: { listValue } } } }, { extra: { numbers } }],
  ['an Any', { any: { type_url: 'x/Page', value: packed } }, { any: { '@type': 'x/Page', ...page } }],
])('a long value in %s is read in steps', (_, sent, expected) => {
  const bytes = root.lookupType('Box').encode(sent).finish();
  expect(atOnce(read('Box', bytes))).toEqual({ pages: {}, extra: null, any: null, ...expected });
  expect([...read('Box', bytes)].length).toBeGreaterThan(100);
});
