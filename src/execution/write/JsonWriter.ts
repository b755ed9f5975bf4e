import { isLarge } from '../../formats/isLarge.js';
import { writeJson } from '../../formats/json.js';
import { inSlices } from '../../formats/slices.js';
import type { LoadedRow } from '../load/LoadedRow.js';
import type { PlannedField } from '../plan/Plan.js';
import { fillGaps, type Gap, writeGaps } from './fillGaps.js';
import type { Writer } from './Writer.js';

const FIRST_SIZE = 16_384;
const LARGEST_SPARE = 1_048_576;
/** Past this length, native code copies text faster than a loop. */
const LONGEST_LOOPED = 160;
/** Once a result is this long, its long texts are written afterwards, in slices. */
const MOST_AT_ONCE = 524_288;
const LONGEST_IN_PLACE = 500;
const OPENING = '{"data":';
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const NO_BYTES = Buffer.alloc(0);

/** Most results are written in one go, so one buffer serves them all. */
let spare: Buffer | undefined;

/** Writes `{"data":…}` in UTF-8, exactly as `writeJson` would. A part is the offset at which it starts. */
export class JsonWriter implements Writer<number, Buffer | Promise<Buffer>> {
  #bytes: Buffer = NO_BYTES;
  #at = OPENING.length;
  #gaps: Gap[] | undefined;
  #kept: Map<LoadedRow, { start: number; end: number }> | undefined;

  leaf(value: unknown): number {
    const start = this.#at;
    if (typeof value === 'string') this.#string(value);
    else if (typeof value === 'number') this.#ascii(Number.isFinite(value) ? `${value}` : 'null');
    else if (typeof value === 'boolean') this.#ascii(value ? 'true' : 'false');
    else if (value === null) this.#ascii('null');
    else if (isLarge(value)) this.#leaveGap(value);
    else this.#text(writeJson(value) ?? 'null');
    return start;
  }

  startObject(): number {
    return this.#byte(0x7b);
  }

  startField({ prefix }: PlannedField): void {
    const bytes = this.#reserve(prefix.length);
    let at = this.#at;
    for (let index = 0; index < prefix.length; index++) bytes[at++] = prefix[index] as number;
    this.#at = at;
  }

  endField(): void {}

  endObject(): void {
    this.#byte(0x7d);
  }

  startList(): number {
    return this.#byte(0x5b);
  }

  startItem(index: number): void {
    if (index > 0) this.#byte(0x2c);
  }

  endItem(): void {}

  endList(): void {
    this.#byte(0x5d);
  }

  discard(start: number): void {
    this.#at = start;
    this.#kept = undefined;
    while (this.#hasGapAfter(start)) this.#gaps?.pop();
  }

  keep(row: LoadedRow, start: number): void {
    if (this.#hasGapAfter(start)) return;
    this.#kept ??= new Map();
    this.#kept.set(row, { start, end: this.#at });
  }

  repeat(row: LoadedRow): number | undefined {
    const kept = this.#kept?.get(row);
    if (!kept) return undefined;
    const start = this.#at;
    this.#reserve(kept.end - kept.start).copyWithin(start, kept.start, kept.end);
    this.#at += kept.end - kept.start;
    return start;
  }

  settle(): void | Promise<void> {
    if (this.#gaps) return inSlices(writeGaps(this.#gaps));
  }

  finish(): Buffer | Promise<Buffer> {
    this.endObject();
    const end = this.#at;
    const bytes = this.#bytes;
    this.#at = 0;
    this.#ascii(OPENING);
    if (this.#gaps) return inSlices(fillGaps(bytes.subarray(0, end), this.#gaps));
    if (bytes.length > LARGEST_SPARE) return bytes.subarray(0, end);
    spare = bytes;
    const result = Buffer.allocUnsafe(end);
    bytes.copy(result, 0, 0, end);
    return result;
  }

  #leaveGap(value: unknown): void {
    this.#gaps ??= [];
    this.#gaps.push({ at: this.#at, value });
  }

  #hasGapAfter(start: number): boolean {
    return (this.#gaps?.at(-1)?.at ?? -1) > start;
  }

  #reserve(size: number): Buffer {
    if (this.#at + size > this.#bytes.length) this.#grow(this.#at + size);
    return this.#bytes;
  }

  #grow(size: number): void {
    const old = this.#bytes;
    if (spare && spare.length >= size) {
      this.#bytes = spare;
      spare = undefined;
    } else this.#bytes = Buffer.allocUnsafeSlow(Math.max(FIRST_SIZE, size, old.length * 2));
    if (old.length > 0) old.copy(this.#bytes, 0, 0, this.#at);
  }

  #byte(byte: number): number {
    this.#reserve(1)[this.#at] = byte;
    return this.#at++;
  }

  #ascii(text: string): void {
    const bytes = this.#reserve(text.length);
    let at = this.#at;
    for (let index = 0; index < text.length; index++) bytes[at++] = text.charCodeAt(index);
    this.#at = at;
  }

  #text(text: string): void {
    const most = text.length > FIRST_SIZE ? Buffer.byteLength(text) : text.length * 3;
    this.#at += this.#reserve(most).write(text, this.#at);
  }

  #string(text: string): void {
    if (text.length <= LONGEST_LOOPED && this.#plainString(text)) return;
    if (text.length > LONGEST_IN_PLACE && this.#at + text.length > MOST_AT_ONCE) this.#leaveGap(text);
    else this.#text(JSON.stringify(text));
  }

  /** Writes text that needs no escape and has no surrogate. Otherwise it writes nothing, and gives false. */
  #plainString(text: string): boolean {
    const bytes = this.#reserve(text.length * 3 + 2);
    let at = this.#at;
    bytes[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x80) {
        if (code < 0x20 || code === QUOTE || code === BACKSLASH) return false;
        bytes[at++] = code;
        continue;
      }
      if (code >= 0xd800) return false;
      if (code < 0x800) bytes[at++] = 0xc0 | (code >> 6);
      else {
        bytes[at++] = 0xe0 | (code >> 12);
        bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      }
      bytes[at++] = 0x80 | (code & 0x3f);
    }
    bytes[at++] = QUOTE;
    this.#at = at;
    return true;
  }
}
