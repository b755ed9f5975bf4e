import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { atOnce } from '../../../src/formats/slices.ts';
import { createCodec } from '../../../src/sources/grpc/createCodec.ts';
import { loadDescriptors } from '../../../src/sources/grpc/loadDescriptors.ts';
import { loadProtobufjs } from '../../../src/sources/grpc/loadProtobufjs.ts';
import { errorCodes } from '../../support/client.js';
import { writeProject } from '../../support/command.js';
import { call, gatewayTo, PROTO, startShop } from './shop.js';

const schema = `type Query { echo(input: JSON): JSON ${call('Echo')} }`;
const ECHO = 'query ($input: JSON) { echo(input: $input) }';

async function codecOf(proto, root = '.', includePaths = []) {
  const codec = createCodec(await loadDescriptors({ proto, includePaths }, root), loadProtobufjs('.'));
  const read = (...message) => atOnce(codec.read(...message));
  return { ...codec, read, write: (...message) => atOnce(codec.write(...message)) };
}

const FULL = {
  id: '-9223372036854775808',
  fullName: 'Zoë 🙂',
  serial: '18446744073709551615',
  change: -2147483648,
  weight: 0.1,
  picture: 'AP8=',
  colour: 'DARK_BLUE',
  stock: 0,
  voucher: 0,
  counts: { a: 1, 'b c': 0 },
  codes: ['-1', '9007199254740993'],
  made: '1969-12-31T23:59:59.000000001Z',
  lasts: '-0.500s',
  limit: '0',
  extra: { a: [1.5, null, 'x', { b: true }], c: {} },
  detail: { '@type': 'type.googleapis.com/shop.v1.Ask', id: '7' },
  mask: 'part.fullName,id',
  sold: true,
};

describe.each([
  ['files', [], {}],
  ['reflection v1', ['v1'], { proto: undefined }],
  ['reflection v1alpha', ['v1alpha'], { proto: undefined }],
])('with descriptors from %s', (_, reflection, options) => {
  test('every type goes there and back, and what is unset is a default or null', async () => {
    const shop = await startShop({}, { reflection });
    const { data } = await gatewayTo(shop, schema, options);
    expect((await data(ECHO, { input: FULL })).echo).toMatchObject({ ...FULL, card: null, paidBy: 'voucher' });
    expect(shop.calls[0].request).toMatchObject({
      serial: FULL.serial,
      made: { seconds: '-1', nanos: 1 },
      lasts: { nanos: -500_000_000 },
      mask: { paths: ['part.full_name', 'id'] },
    });
    const zeros = { id: '0', fullName: '', colour: 'COLOUR_UNSPECIFIED', sold: false, counts: {}, codes: [] };
    const nulls = { stock: null, card: null, paidBy: null, part: null, made: null, limit: null };
    expect((await data(ECHO, { input: {} })).echo).toMatchObject({ ...zeros, ...nulls });
  });
});

test('a value that does not fit is refused with its place, and nothing is sent', async () => {
  const shop = await startShop();
  const { graphql } = await gatewayTo(shop, schema);
  const cases = [
    [{ id: '12abc' }, 'id: "12abc" is not a whole number'],
    [{ id: '9223372036854775808' }, 'is not between'],
    [{ serial: -1 }, 'is not between 0'],
    [{ part: { change: 2 ** 31 } }, 'part.change: '],
    [{ change: 1.5 }, 'not a whole number'],
    [{ weight: 1e39 }, 'too large for a float'],
    [{ colour: 'READ' }, 'Did you mean "RED"'],
    [{ colour: 9 }, 'not a value of'],
    [{ fulName: 'a' }, 'Did you mean "fullName"'],
    [{ fullName: 'a', full_name: 'b' }, 'given twice'],
    [{ card: 'a', voucher: 1 }, 'only one of "card" and "voucher"'],
    [{ picture: 'not base64!' }, 'not base64'],
    [{ codes: [1, null] }, 'codes[1]: '],
    [{ byId: { x: {} } }, 'not a whole number'],
    [{ made: '2024-02-30T00:00:00Z' }, 'not an instant'],
    [{ made: '2024-02-01T00:00:00' }, 'not an instant'],
    [{ lasts: '5m' }, 'not a duration'],
    [{ detail: { '@type': 'x/no.Such', id: 1 } }, 'no.Such'],
  ];
  for (const [input, words] of cases) {
    const result = await graphql(ECHO, { input });
    expect([errorCodes(result), result.errors?.[0].message]).toEqual([
      ['BAD_USER_INPUT'],
      expect.stringContaining(words),
    ]);
  }
  expect(shop.calls).toEqual([]);
});

test('map keys of any type stay exact, and a row that was read can be sent again', async () => {
  const { read, write } = await codecOf(PROTO);
  const maps = { byId: { '-9007199254740993': { id: '1' } }, flags: { false: 'no' } };
  const row = read(
    'shop.v1.Item',
    write('shop.v1.Item', { ...FULL, ...maps, counts: [{ key: '__proto__', value: 2 }] }),
  );
  expect(row).toMatchObject(maps);
  expect(Object.entries(row.counts)).toEqual([['__proto__', 2]]);
  expect(read('shop.v1.Item', write('shop.v1.Item', row))).toEqual(row);
});

test('a large message is written in steps, and a value that does not fit is named by its whole path', async () => {
  const { read, write } = await codecOf(PROTO);
  const codes = Array.from({ length: 700 }, (_, index) => String(-index));
  const item = { id: '1', codes, part: { card: 'visa', codes }, sold: true };
  expect(read('shop.v1.Item', write('shop.v1.Item', item))).toMatchObject(item);
  const unfit = { part: { codes: codes.with(650, 'many') } };
  expect(() => write('shop.v1.Item', unfit)).toThrow(expect.objectContaining({ path: ['part', 'codes', 650] }));
});

test('the last arm of a oneof wins, a repeated message is merged, and unknown fields are passed over', async () => {
  const { read, write } = await codecOf(PROTO);
  const parts = [
    { card: 'a', part: { id: 1 } },
    { voucher: 2, part: { sold: true } },
  ].map((part) => write('shop.v1.Item', part));
  const row = read('shop.v1.Item', Buffer.concat([...parts, Buffer.from('f80701' + '3809', 'hex')]));
  expect(row).toMatchObject({ card: null, voucher: 2, part: { id: '1', sold: true }, colour: 9 });
});

test.each([
  ['cut short', '120561', 'past the end'],
  ['of another type', '0a0161', 'Item.id was sent as another type'],
  ['not UTF-8', '1201ff', 'not UTF-8'],
])('a message that is %s is an error', async (_, hex, words) => {
  const { read } = await codecOf(PROTO);
  expect(() => read('shop.v1.Item', Buffer.from(hex, 'hex'))).toThrow(words);
});

test('proto2 has its defaults, required fields and groups', async () => {
  const root = writeProject({
    'a.proto':
      'message A { required int32 id = 1; optional int32 size = 2 [default = 5]; optional string note = 3; repeated group Line = 4 { optional int32 n = 5; } }',
  });
  const { read, write } = await codecOf('a.proto', root);
  expect(read('A', write('A', { id: 1, line: [{ n: 2 }] }))).toEqual({ id: 1, size: 5, note: null, line: [{ n: 2 }] });
  expect(() => write('A', {})).toThrow('requires "id"');
});

test('imports are found above a file and in include paths, and mistakes name their file', async () => {
  const root = writeProject({
    'protos/a/v1/a.proto':
      '\uFEFFsyntax = "proto3";\r\nimport "a/v1/b.proto"; import "c.proto"; import "google/api/annotations.proto";\r\nmessage A { B b = 1; C c = 2; }',
    'protos/a/v1/b.proto': 'syntax = "proto3"; import "c.proto"; message B { C c = 1; }',
    'vendor/c.proto': 'syntax = "proto3"; message C {}',
  });
  const { descriptors } = await codecOf('protos/a/v1/a.proto', root, ['vendor']);
  expect(descriptors.messages.get('A').fields.map(({ typeName }) => typeName)).toEqual(['B', 'C']);
  await expect(codecOf('protos/a/v1/a.proto', root)).rejects.toThrow('b.proto imports "c.proto", which was not found');
  fs.writeFileSync(`${root}/vendor/c.proto`, 'syntax = "proto3";\nmessage C { int32 = 1; }');
  await expect(codecOf('protos/a/v1/a.proto', root, ['vendor'])).rejects.toThrow('vendor/c.proto:2: ');
});

test('a read with some hundred values is still made once for all who ask', async () => {
  const shop = await startShop();
  const { data } = await gatewayTo(shop, schema);
  const input = { codes: Array.from({ length: 600 }, (_, index) => String(index)) };
  await data('query ($input: JSON) { a: echo(input: $input) b: echo(input: $input) }', { input });
  expect(shop.calls).toHaveLength(1);
});
