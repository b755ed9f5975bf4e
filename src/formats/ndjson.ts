import { messageOf, ValueError } from '../errors/ValueError.js';
import { readJson } from './json.js';

/** One JSON value a line, as a list. */
export function readNdjson(text: string): unknown[] {
  return text.split(text.includes('\n') ? '\n' : '\r').flatMap((line, index) => {
    try {
      return line.trim() === '' ? [] : [readJson(line)];
    } catch (error) {
      const message = messageOf(error);
      throw new ValueError(
        message.includes('line 1,')
          ? message.replace('line 1,', `line ${index + 1},`)
          : `line ${index + 1}: ${message}`,
      );
    }
  });
}
