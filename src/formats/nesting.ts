import { ValueError } from '../errors/ValueError.js';

export function tooDeep(limit: number): ValueError {
  return new ValueError(`the content is nested more than ${limit} levels deep.`);
}

/** Where the JSON string that opens at `start` closes, or the text's end. */
export function endOfString(text: string, start: number): number {
  let at = start + 1;
  for (; at < text.length && text.charCodeAt(at) !== 0x22; at++) if (text.charCodeAt(at) === 0x5c) at++;
  return at;
}

/** Refuses JSON text that nests too deeply, before any of it is built. */
export function checkJsonNesting(text: string, limit: number): void {
  if (text.length <= limit) return;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) at = endOfString(text, at);
    else if (code === 0x5b || code === 0x7b) {
      if (++depth > limit) throw tooDeep(limit);
    } else if (code === 0x5d || code === 0x7d) depth--;
  }
}

/** Refuses a parsed value that nests too deeply, as one that holds itself does. */
export function checkDepth(value: unknown, limit: number, left = limit): void {
  if (typeof value !== 'object' || value === null) return;
  if (left === 0) throw tooDeep(limit);
  for (const item of Object.values(value)) checkDepth(item, limit, left - 1);
}
