import { fieldText } from './form.js';
import { formPairs } from './formPairs.js';
import type { Row } from './values.js';

/** A name inside a part's header, escaped the way browsers do. */
function quoted(name: string): string {
  return `"${name.replace(/["\r\n\\]/g, encodeURIComponent)}"`;
}

export function writeMultipart(row: Row): { body: string; contentType: string } {
  const boundary = `trestle-${crypto.randomUUID()}`;
  const parts = formPairs(row, 'blank').map(
    ([name, value]) =>
      `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}\r\n\r\n${fieldText(name, value)}\r\n`,
  );
  return { body: `${parts.join('')}--${boundary}--\r\n`, contentType: `multipart/form-data; boundary=${boundary}` };
}
