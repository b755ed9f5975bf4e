import { type FieldStyles, Joined, styledFields } from './styles.js';
import { bytesOf, isUpload, mediaTypeOfUpload, type StreamedBody, sizeOf, type Upload } from './upload.js';
import type { Row } from './values.js';
import { fieldText } from './writeForm.js';

const LINE_END = '\r\n';

/** A name inside a part's header, escaped the way browsers do. */
function quoted(name: string): string {
  return `"${name.replace(/["\r\n\\]/g, encodeURIComponent)}"`;
}

/** A form without files is text, which has a known length and can be sent again. */
export function writeMultipart(row: Row, styles?: FieldStyles): { body: string | StreamedBody; contentType: string } {
  const boundary = `trestle-${crypto.randomUUID()}`;
  const opening = (name: string): string => `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
  function textPart(name: string, value: unknown): string {
    const isJoined = value instanceof Joined;
    const type = isJoined && value.contentType ? `\r\nContent-Type: ${value.contentType}` : '';
    return `${opening(name)}${type}\r\n\r\n${isJoined ? value.write() : fieldText(name, value)}\r\n`;
  }
  const parts = styledFields(row, styles).map(([name, value]): string | [string, Upload] =>
    isUpload(value) ? [name, value] : textPart(name, value),
  );
  parts.push(`--${boundary}--\r\n`);

  async function headOf([name, upload]: [string, Upload]): Promise<Buffer> {
    const { filename = 'file' } = await upload;
    const type = await mediaTypeOfUpload(upload);
    return Buffer.from(`${opening(name)}; filename=${quoted(filename)}\r\nContent-Type: ${type}\r\n\r\n`);
  }

  async function* stream(): AsyncGenerator<Uint8Array> {
    for (const part of parts) {
      if (typeof part === 'string') {
        yield Buffer.from(part);
        continue;
      }
      yield await headOf(part);
      yield* bytesOf(part[1]);
      yield Buffer.from(LINE_END);
    }
  }

  async function measure(): Promise<number | undefined> {
    let total = 0;
    for (const part of parts) {
      if (typeof part === 'string') {
        total += Buffer.byteLength(part);
        continue;
      }
      const size = await sizeOf(part[1]);
      if (size === undefined) return undefined;
      total += (await headOf(part)).length + size + LINE_END.length;
    }
    return total;
  }

  const body = parts.every((part) => typeof part === 'string') ? parts.join('') : Object.assign(stream(), { measure });
  return { body, contentType: `multipart/form-data; boundary=${boundary}` };
}
