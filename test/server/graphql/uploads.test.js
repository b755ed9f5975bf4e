import { randomBytes } from 'node:crypto';
import net from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../../../src/index.ts';
import { errorCodes } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';

import { until } from '../../support/servers.js';

const PREFLIGHT = { 'apollo-require-preflight': 'true' };
const schema = `input Album { title: String photos: [Upload!] }
  type Mutation {
    album(input: Album): Boolean @rest(source: "api", post: "/albums", format: MULTIPART)
    raw(file: Upload!): Boolean @rest(source: "api", put: "/raw", body: "{args.file}")
    json(file: Upload!): Boolean @rest(source: "api", post: "/json", body: { file: "{args.file}" })
    read(file: Upload!): String
  }`;
const resolvers = {
  Mutation: {
    async read(_, { file }, { sources }) {
      const { filename, createReadStream } = await file;
      await sources.api.post('/own', createReadStream());
      return filename;
    },
  },
};
const start = (limits) =>
  startGateway({
    schema,
    resolvers,
    routes: 'mutation Scan($file: Upload!) @route(post: "/scans") { raw(file: $file) }',
    service: () => true,
    source: { breaker: { failures: 1 } },
    config: { limits },
  });

function formOf(query, variables, files) {
  const form = new FormData();
  form.append('operations', JSON.stringify({ query, variables }));
  form.append('map', JSON.stringify({ ...Object.keys(files).map((path) => [`variables.${path}`]) }));
  for (const [index, file] of Object.values(files).entries()) form.append(String(index), file);
  return form;
}
const one = (field, bytes) =>
  formOf(
    `mutation ($f: Upload!) { ${field}(file: $f) }`,
    { f: null },
    { f: new File([bytes], 'é.png', { type: 'image/png' }) },
  );

test('files reach the service byte for byte: as parts, as a raw body, and through a resolver', async () => {
  const { send, calls } = await start({ bodyBytes: 1000 });
  const [a, b] = [randomBytes(300_000), randomBytes(10)];
  const files = {
    'a.photos.1': new File([b], 'x"\r\n.txt'),
    'a.photos.0': new File([a], 'a.png', { type: 'image/png' }),
  };
  const album = formOf('mutation ($a: Album) { album(input: $a) }', { a: { title: 'T', photos: [null, null] } }, files);
  const replies = [];
  for (const form of [album, one('raw', a), one('read', a)])
    replies.push((await send('POST', '/graphql', form, PREFLIGHT)).json);
  expect(replies).toEqual([{ data: { album: true } }, { data: { raw: true } }, { data: { read: 'é.png' } }]);

  const received = await new Response(calls[0].bytes, { headers: calls[0].headers }).formData();
  const photos = await Promise.all(
    received.getAll('photos').map(async (file) => Buffer.from(await file.arrayBuffer())),
  );
  expect([received.get('title'), received.get('photos').type, photos[0].equals(a), photos[1].equals(b)]).toEqual([
    'T',
    'image/png',
    true,
    true,
  ]);
  expect([calls[1].headers['content-type'], calls[1].bytes.equals(a), calls[2].bytes.equals(a)]).toEqual([
    'image/png',
    true,
    true,
  ]);
});

test.each([0, 10, 3_000_000])('a file of %i bytes goes with a Content-Length, by every way', async (size) => {
  const { send, calls } = await start();
  const bytes = randomBytes(size);
  const file = new File([bytes], 'é.png');
  const album = formOf(
    'mutation ($a: Album) { album(input: $a) }',
    { a: { title: 'Ä', photos: [null] } },
    { 'a.photos.0': file },
  );
  for (const form of [one('raw', bytes), one('read', bytes), album]) await send('POST', '/graphql', form, PREFLIGHT);
  const form = new FormData();
  form.append('file', file);
  await send('POST', '/scans', form);
  expect(calls.map(({ headers }) => headers['content-length'])).toEqual(calls.map((call) => String(call.bytes.length)));
  expect(calls.map((call) => call.bytes.includes(bytes))).toEqual([true, true, true, true]);
});

test('files that are answered unread leave the connection fit for the next request', async () => {
  const { url } = await startGateway({
    schema: 'type Mutation { skip(files: [Upload!]!): Boolean }',
    resolvers: { Mutation: { skip: () => true } },
  });
  const file = new File([randomBytes(2_000_000)], 'a.bin');
  const form = new Response(
    formOf('mutation ($f: [Upload!]!) { skip(files: $f) }', { f: [null, null] }, { 'f.0': file, 'f.1': file }),
  );
  const bytes = Buffer.from(await form.arrayBuffer());
  const headers = { ...PREFLIGHT, ...Object.fromEntries(form.headers) };
  const upload = `POST /graphql HTTP/1.1\r\nhost: a\r\ncontent-length: ${bytes.length}\r\n`;
  const socket = net.connect(new URL(url).port, '127.0.0.1');
  onTestFinished(() => socket.destroy());
  let heard = '';
  socket.on('data', (chunk) => {
    heard += chunk;
  });
  socket.write(
    `${upload}${Object.entries(headers)
      .map(([name, value]) => `${name}: ${value}\r\n`)
      .join('')}\r\n`,
  );
  socket.write(bytes.subarray(0, 10_000));
  await until(() => expect(heard).toContain('{"skip":true}'));
  socket.write(bytes.subarray(10_000));
  socket.write('GET /healthz HTTP/1.1\r\nhost: a\r\n\r\n');
  await until(() => expect(heard.match(/HTTP\/1.1 200/g)).toHaveLength(2), 10_000);
});

test('what is too large, too many, forged or misplaced is refused, completes no call and opens no breaker', async () => {
  const { send, graphql, calls } = await start({ uploadBytes: 1000, uploadFiles: 2 });
  const upload = async (form, headers = PREFLIGHT) => {
    const { status, json } = await send('POST', '/graphql', form, headers);
    return [status, ...errorCodes(json)];
  };
  const [query, file] = ['mutation ($a: Album) { album(input: $a) }', new File(['a'], 'a')];
  const missing = one('raw', 'a');
  missing.delete('0');
  expect([
    await upload(one('raw', 'a'), {}),
    await upload(one('raw', randomBytes(1001))),
    await upload(
      formOf(
        query,
        { a: { photos: [null, null, null] } },
        { 'a.photos.0': file, 'a.photos.1': file, 'a.photos.2': file },
      ),
    ),
    await upload(formOf(query, { a: { photos: [] } }, { 'a.photos.999999999': file })),
    await upload(missing),
    await upload(one('json', 'a')),
    errorCodes(await graphql('mutation ($f: Upload!) { raw(file: $f) }', { f: { filename: 'a' } })),
    calls,
  ]).toEqual([
    [400, 'BAD_REQUEST'],
    [413, 'PAYLOAD_TOO_LARGE'],
    [413, 'PAYLOAD_TOO_LARGE'],
    [400, 'BAD_REQUEST'],
    [200, 'BAD_USER_INPUT'],
    [200, 'BAD_USER_INPUT'],
    ['BAD_USER_INPUT'],
    [],
  ]);
  expect(await upload(one('raw', randomBytes(1000)))).toEqual([200]);
});

test("a route passes its form's file on, and knows another file under the same key", async () => {
  const { send, calls } = await start();
  const statuses = [];
  for (const text of ['one', 'one', 'two']) {
    const form = new FormData();
    form.append('file', new File([text], 'a.txt', { type: 'text/plain' }));
    statuses.push((await send('POST', '/scans', form, { 'idempotency-key': 'k' })).status);
  }
  expect([statuses, calls.map(({ text }) => text)]).toEqual([[200, 200, 422], ['one']]);
});

test('an async route cannot take a file, which its job would lose', async () => {
  const routes = 'mutation A($a: Album) @route(post: "/a", async: true) { album(input: $a) }';
  await expect(createGateway({ schema, routes })).rejects.toThrow('a file cannot be stored in a job');
});
