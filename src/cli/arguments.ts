import fs from 'node:fs';
import { CommandError } from './CommandError.js';

export function endpointOf(text: string, flag: string): URL {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url) throw new CommandError(`${flag} takes a URL that starts with http:// or https://.`, 2);
  if (url.username || url.password) throw new CommandError(`${flag} cannot hold credentials. Use --header.`, 2);
  return url;
}

export function headersOf({ header = [] }: { header?: string[] }): Record<string, string> {
  const pairs = header.map((line, index) => {
    const [, name, value = ''] = /^([\w!#$%&'*+.^`|~-]+):([\t -~\x80-\xff]*)$/.exec(line) ?? [];
    // The line itself may be a secret.
    if (name === undefined) throw new CommandError(`--header number ${index + 1} is not of the form "Name: value".`, 2);
    return [name.toLowerCase(), value.trim()];
  });
  return Object.fromEntries(pairs);
}

export function readFile(file: string): Uint8Array {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const why = code === 'ENOENT' ? 'no such file.' : code === 'EISDIR' ? 'is a folder, not a file.' : message;
    throw new CommandError(`${file}: ${why}`);
  }
}
