import { fieldText } from './form.js';
import { formPairs } from './formPairs.js';
import { bytesOf, isUpload, mediaTypeOfUpload, type Upload } from './upload.js';
import type { Row } from './values.js';

/** A name inside a part's header, escaped the way browsers do. */
function quoted(name: string): string {
  return `"${name.replace(/["\r\n\\]/g, encodeURIComponent)}"`;
}

/** A form without files is text, which has a known length and can be sent again. */
export function writeMultipart(row: Row): { body: string | AsyncIterable<Uint8Array>; contentType: string } {
  const boundary = `trestle-${crypto.randomUUID()}`;
  const opening = (name: string): string => `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
  const parts = formPairs(row, 'blank').map(([name, value]): string | [string, Upload] =>
    isUpload(value) ? [name, value] : `${opening(name)}\r\n\r\n${fieldText(name, value)}\r\n`,
  );
  parts.push(`--${boundary}--\r\n`);

  async function* stream(): AsyncGenerator<Uint8Array> {
    const encoder = new TextEncoder();
    for (const part of parts) {
      if (typeof part === 'string') {
        yield encoder.encode(part);
        continue;
      }
      const [name, upload] = part;
      const [{ filename = 'file' }, type] = [await upload, await mediaTypeOfUpload(upload)];
      yield encoder.encode(`${opening(name)}; filename=${quoted(filename)}\r\nContent-Type: ${type}\r\n\r\n`);
      yield* bytesOf(upload);
      yield encoder.encode('\r\n');
    }
  }
  const body = parts.every((part) => typeof part === 'string') ? parts.join('') : stream();
  return { body, contentType: `multipart/form-data; boundary=${boundary}` };
}
