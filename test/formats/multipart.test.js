import { expect, test } from 'vitest';
import { readMultipart } from '../../src/formats/multipart.ts';

const TYPE = 'multipart/form-data; boundary=edge';
const part = (name, content, more = '') =>
  `--edge\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${content}\r\n`;
const read = (text) => readMultipart(Buffer.from(text), TYPE, 64);
const bytesOf = async (file) => Buffer.from(await file.arrayBuffer());
const CONTENT = Buffer.from(Array.from({ length: 200_001 }, (_, index) => index % 251));

test('a large form that FormData wrote keeps each field and file', async () => {
  const form = new FormData();
  const notes = Array.from({ length: 350 }, (_, index) => `é "${index}"\r\n--`);
  for (const note of notes) form.append('no"te', note);
  form.append('scan', new File([CONTENT], 'Prüfung.pdf', { type: 'application/pdf' }));
  const sent = new Response(form);
  const type = sent.headers.get('content-type');
  const { scan, ...fields } = await readMultipart(await bytesOf(sent), type, 64);
  expect(fields).toEqual({ 'no"te': notes });
  expect([scan.name, scan.type, CONTENT.equals(await bytesOf(scan))]).toEqual(['Prüfung.pdf', 'application/pdf', true]);
});

test('a long file in base64 is decoded', async () => {
  const lines = CONTENT.toString('base64').replace(/.{76}/g, '$&\r\n');
  const { scan } = await read(`${part('scan', lines, '; filename="a"\r\nContent-Transfer-Encoding: base64')}--edge--`);
  expect(CONTENT.equals(await bytesOf(scan))).toBe(true);
});

test('content may hold words that look like the boundary', async () => {
  const note = 'on the edge\r\n--edgy';
  expect(await read(`${part('note', note)}${part('empty', '')}--edge--\r\n`)).toEqual({ note, empty: '' });
});

test.each([
  ['cut short', part('a', '1')],
  ['with a boundary after a bare line feed', `${part('a', '1').replace(/\r\n$/, '\n')}${part('b', '2')}--edge--`],
  ['with another boundary', '--other--'],
  ['with a part that has no name', `${part('a', '1')}--edge\r\nContent-Type: text/plain\r\n\r\n2\r\n--edge--`],
])('a form %s is refused', async (_, text) => {
  await expect(read(text)).rejects.toThrow('not a valid multipart form');
});
