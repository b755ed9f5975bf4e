import fs from 'node:fs';
import { parse } from 'graphql';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { makeCertificate } from '../../support/certificate.js';
import { runCommand, serveProject, writeProject } from '../../support/command.js';
import { until } from '../../support/servers.js';
import { subscribe } from '../../support/subscribers.js';
import { importGrpc, startGrpc } from './grpcService.js';

const SHOP = `syntax = "proto3";
package shop.v1;
import "google/protobuf/duration.proto";
import "google/protobuf/empty.proto";
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";

service Items {
  // Finds one "item".
  rpc GetItem(Item) returns (Item);
  rpc Price(google.protobuf.StringValue) returns (google.protobuf.Int64Value) { option idempotency_level = NO_SIDE_EFFECTS; }
  rpc GetOrCreate(Item) returns (Item);
  rpc Clear(google.protobuf.Empty) returns (Nothing);
  rpc Follow(Item) returns (stream Item);
  rpc Upload(stream Item) returns (Nothing);
}
message Nothing {}
// A thing for sale.
message Item {
  enum State {
    STATE_UNKNOWN = 0;
    // No more will come.
    sold_out = 1;
  }
  message Size { uint32 width = 1; }
  int64 id = 1; // Never reused.
  State state = 2;
  Size size = 3;
  repeated Item parts = 4;
  map<string, Size> sizes = 5;
  map<int64, State> states = 6;
  bytes photo = 7;
  oneof owner { string user_name = 8; Nothing nobody = 9; }
  optional int32 stock = 10;
  google.protobuf.Timestamp made_at = 11;
  google.protobuf.Duration shelf_life = 12;
  google.protobuf.BoolValue is_new = 13;
  string address_line_1 = 14;
}`;

const proto = (body) => `syntax = "proto3";\n${body}`;
const shopFile = () => `${writeProject({ 'shop.proto': SHOP })}/shop.proto`;

function fieldsIn(sdl, type) {
  const { fields } = parse(sdl).definitions.find(({ name }) => name.value === type);
  return fields.map(({ name }) => name.value);
}

async function startShop(file) {
  const requests = [];
  const url = await startGrpc(file, {
    'shop.v1.Items': {
      GetItem({ request }, reply) {
        requests.push(request);
        // protobufjs decodes a 64-bit key to a form of its own, which it cannot encode.
        const states = Object.entries(request.states ?? {}).map(([key, state]) => [
          protobuf.util.longFromHash(key),
          state,
        ]);
        reply(null, { ...request, states: Object.fromEntries(states) });
      },
      Price: ({ request }, reply) => reply(null, { value: request.value }),
      Clear: (_, reply) => reply(null, {}),
      Follow(call) {
        for (const id of [call.request.id, '2']) call.write({ id });
        call.end();
      },
    },
  });
  return { url, requests };
}

test.each(['a file', 'reflection'])('every kind of value goes both ways after an import from %s', async (way) => {
  const file = shopFile();
  const shop = await startShop(file);
  const { dir, sdl, stderr } = await importGrpc(way === 'a file' ? [file, '--base-url', shop.url] : [shop.url]);
  expect(fieldsIn(sdl, 'Mutation')).toEqual(['getOrCreate', 'clear']);
  expect(stderr).toContain('shop.v1.Items/Upload is left out');
  const { data, url, output } = await serveProject(dir);
  expect(output.stderr).not.toMatch(/schema\/api\.graphql.*warning/);

  const item = {
    id: '9007199254740993',
    state: 'SOLD_OUT',
    size: { width: '4294967295' },
    parts: [{ nobody: {} }],
    sizes: [{ key: 'extra_large', value: { width: '1' } }],
    states: [{ key: '-9007199254740993', value: 'SOLD_OUT' }],
    photo: 'AP/+',
    userName: 'ann',
    stock: 0,
    madeAt: '2024-03-01T10:00:00.250Z',
    shelfLife: '1.500s',
    isNew: false,
    addressLine1: 'Main St',
  };
  const selection = `id state size { width } parts { nobody } sizes { key value { width } } states { key value }
    photo userName stock madeAt shelfLife isNew addressLine1 owner`;
  const query = `query ($item: ItemInput) { getItem(input: $item) { ${selection} } }`;
  expect((await data(query, { item })).getItem).toEqual({ ...item, owner: 'USER_NAME' });
  expect(shop.requests[0]).toMatchObject({ id: item.id, state: 'sold_out', address_line_1: 'Main St' });
  expect((await data(query)).getItem).toMatchObject({
    id: '0',
    sizes: [],
    photo: '',
    stock: null,
    isNew: null,
    owner: null,
  });
  expect(await data(`{ price(input: "${item.id}") }`)).toEqual({ price: item.id });
  expect(await data('mutation { clear }')).toEqual({ clear: true });

  const heard = subscribe('graphql-sse', url, 'subscription { follow(input: { id: 1 }) { id } }');
  await until(() => expect(heard.end).toBe('complete'));
  expect(heard.results.map((result) => result.data.follow.id)).toEqual(['1', '2']);
});

test('comments become descriptions', async () => {
  const { sdl } = await importGrpc([shopFile()]);
  expect(sdl).toMatch(/Finds one "item"\.\s+"""\s+getItem/);
  expect(sdl).toContain('"A thing for sale."\ntype Item');
  expect(sdl).toMatch(/"Never reused."\s+id: BigInt!/);
  expect(sdl).toMatch(/"No more will come."\s+SOLD_OUT/);
});

test('comments in Windows-1252 keep their letters', async () => {
  const dir = writeProject({ 'a.proto': Buffer.from(SHOP.replace('A thing', 'Größe'), 'latin1') });
  expect((await importGrpc(['a.proto'], dir)).sdl).toContain('Größe for sale.');
});

test('a required field is required, and an extension is named in a warning', async () => {
  const dir = writeProject({
    'a.proto': `syntax = "proto2"; service S { rpc Get(Row) returns (Row); }
      message Row { required string sku = 1; optional string note = 2; extensions 100 to 199; }
      extend Row { optional string colour = 100; }`,
  });
  const { sdl, stderr } = await importGrpc(['a.proto'], dir);
  expect(sdl).toContain('get(input: RowInput!)');
  expect(sdl).toContain('input RowInput {\n  sku: String!\n  note: String\n}');
  expect(stderr).toContain('Row.colour is left out');
});

test('a project has every file that its .proto imports, wherever they were found', async () => {
  const outside = writeProject({
    'api/shop/v1/a.proto': proto(`import "shop/types/b.proto"; import "near.proto"; import "money/c.proto";
      service S { rpc Get(B) returns (C); rpc Put(Near) returns (Near); }`),
    'api/shop/v1/near.proto': proto('message Near { string a = 1; }'),
    'api/shop/types/b.proto': proto('message B { string a = 1; }'),
    'vendor/money/c.proto': proto('message C { string a = 1; }'),
  });
  const file = `${outside}/api/shop/v1/a.proto`;
  const refused = await runCommand(writeProject(), ['import', file, '--name', 'api']);
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringMatching(/money\/c\.proto.*--proto-path/)]);

  const includes = ['api', 'api/shop/v1', 'vendor'].map((folder) => `${outside}/${folder}`);
  const url = await startGrpc(file, { S: { Get: ({ request }, reply) => reply(null, request) } }, includes);
  const { dir } = await importGrpc([file, '--base-url', url, '--proto-path', `${outside}/vendor`]);
  const clone = writeProject();
  fs.cpSync(dir, clone, { recursive: true });
  for (const folder of [outside, dir]) fs.rmSync(folder, { recursive: true });
  const { data } = await serveProject(clone);
  expect(await data('{ get(input: { a: "x" }) { a } }')).toEqual({ get: { a: 'x' } });
});

test('files under protos/ are used where they are, and none there is replaced', async () => {
  const dir = writeProject({ 'protos/api/shop.proto': `// Ours.\n${SHOP}` });
  const refused = await runCommand(dir, ['import', shopFile(), '--name', 'api']);
  expect(refused.stderr).toContain('would replace your own protos/api/shop.proto');
  fs.renameSync(`${dir}/protos/api`, `${dir}/protos/own`);
  const { read } = await importGrpc(['protos/own/shop.proto'], dir);
  expect(read('datasources/api.ts')).toContain("proto: 'protos/own/shop.proto'");
  expect(fs.readdirSync(`${dir}/protos`)).toEqual(['own']);
});

test('names that clash are told apart by service, package and source', async () => {
  const dir = writeProject({
    'schema/own.graphql': 'type Query { getUser: User } type User { id: ID }',
    'old.proto': proto('package old; message Note { string ID = 1; string id = 2; }'),
    'a.proto': proto(`package shop; import "old.proto";
      service Users { rpc GetUser(Date) returns (User); rpc Get(Note) returns (Note); }
      service Notes { rpc Get(old.Note) returns (old.Note); }
      message User { string a = 1; } message Date { string a = 1; } message Note { Date a = 1; }`),
  });
  const url = await startGrpc(`${dir}/a.proto`, {
    'shop.Notes': {
      Get: ({ request }, reply) => reply(null, { ID: `${request.ID} upper`, id: `${request.id} lower` }),
    },
  });
  const { sdl } = await importGrpc(['a.proto', '--base-url', url], dir);
  expect(fieldsIn(sdl, 'Query')).toEqual(['apiGetUser', 'usersGet', 'notesGet']);
  expect(sdl.match(/(?<=^type )\w+/gm)).toEqual(['Query', 'ApiUser', 'ShopNote', 'ApiDate', 'OldNote']);
  const { data } = await serveProject(dir);
  const { notesGet } = await data('{ notesGet(input: { id: "a", id2: "b" }) { id id2 } }');
  expect(notesGet).toEqual({ id: 'a lower', id2: 'b upper' });
});

test('--only and --except choose methods, with only the types that they need', async () => {
  const { sdl, stderr } = await importGrpc([
    shopFile(),
    '--only',
    'Items',
    '--except',
    'Get*',
    'Items/Follow',
    'upload',
  ]);
  expect(sdl.match(/(?<=method: ")[^"]+/g)).toEqual(['shop.v1.Items/Price', 'shop.v1.Items/Clear']);
  expect(sdl).not.toContain('type Item');
  expect(stderr).not.toContain('Upload');
});

test("an update brings the service's changes and the new file, and keeps the team's edits", async () => {
  const file = shopFile();
  const { dir, sdl } = await importGrpc([file]);
  writeProject({ 'schema/api.graphql': sdl.replace('getItem(', 'item(').replace('follow(', 'changes(') }, dir);
  const next = SHOP.replace('bytes photo = 7;', 'string note = 20;').replace(
    'rpc Upload',
    'rpc Tail(Item) returns (stream Item); rpc Upload',
  );
  fs.writeFileSync(file, next);
  const updated = await importGrpc(['--update', 'api'], dir);
  expect(updated.stderr).toContain('added Item.note');
  expect(updated.stderr).toContain('removed Item.photo');
  expect(fieldsIn(updated.sdl, 'Query')).toEqual(['item', 'price']);
  expect(fieldsIn(updated.sdl, 'Subscription')).toEqual(['changes', 'tail']);
  expect(updated.read('protos/api/shop.proto')).toBe(next);
});

test('grpcs:// imports and calls over TLS, and empty bytes are an empty file', async () => {
  const tls = await makeCertificate();
  const definition = 'message File { bytes content = 1; } service Files { rpc GetFile(File) returns (File); }';
  const given = writeProject({ 'a.proto': `syntax = "proto3"; package a; ${definition}`, ca: tls.ca });
  const GetFile = ({ request }, answer) => answer(null, request);
  const url = await startGrpc(`${given}/a.proto`, { 'a.Files': { GetFile } }, [given], tls);
  const dir = writeProject();
  const untrusting = await runCommand(dir, ['import', url, '--name', 'api']);
  expect([untrusting.status, untrusting.stderr]).toEqual([1, expect.stringContaining('certificate')]);

  const env = { NODE_EXTRA_CA_CERTS: `${given}/ca` };
  const { status, stderr } = await runCommand(dir, ['import', url, '--name', 'api'], { env });
  expect(status, stderr).toBe(0);
  const { data } = await serveProject(dir, { env });
  expect(await data('{ full: getFile(input: { content: "AP8=" }) { content } empty: getFile { content } }')).toEqual({
    full: { content: 'AP8=' },
    empty: { content: '' },
  });
});

test('an import by reflection keeps credentials out of its files, and can be updated', async () => {
  const { url } = await startShop(shopFile());
  const header = ['--header', 'Authorization: Bearer s3cret'];
  const { dir, read } = await importGrpc([url, ...header]);
  expect(read('datasources/api.ts')).toContain('process.env.API_TOKEN');
  expect(read('datasources/api.ts') + read('imports/api.lock.json')).not.toContain('s3cret');
  expect((await importGrpc(['--update', 'api', ...header], dir)).stderr).toContain('No changes.');
});

test.each([
  ['no service', ['a.proto'], 'message A {}', 'a.proto describes no service'],
  ['only client streams', ['a.proto'], 'message A {} service S { rpc Up(stream A) returns (A); }', 'S/Up cannot be'],
  ['a syntax error', ['a.proto'], 'message A { string = 1; }', 'a.proto:2:'],
  ['no port', ['grpc://127.0.0.1'], '', 'grpc://127.0.0.1: give a host and a port'],
  ['a bare address', ['a.proto', '--base-url', '127.0.0.1:1'], '', /--base-url.*grpc:\/\//],
])('an import with %s is refused, and writes nothing', async (_, args, body, message) => {
  const dir = writeProject({ 'a.proto': proto(body) });
  const { status, stderr } = await runCommand(dir, ['import', ...args, '--name', 'api']);
  expect(stderr).toMatch(message);
  expect(status).not.toBe(0);
  expect(fs.readdirSync(dir)).toEqual(['a.proto']);
});
