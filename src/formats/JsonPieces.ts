import { endOfString, isEscaped } from './nesting.js';
import { PIECE_LENGTH, type Steps } from './slices.js';
import { type Row, setKey } from './values.js';

/** A list or an object that has been opened and not yet closed. */
interface Open {
  opening: number;
  /** Where its members that have not been parsed start. */
  from: number;
  lastComma: number;
  /** The members that have been. Only a long list or object has any: a short one is parsed with its neighbours. */
  value: unknown[] | Row | undefined;
  /** A long member has just ended, at `from`. */
  hasMemberEnded: boolean;
}

const LONGEST_STRING = 4 * PIECE_LENGTH;
const LONGEST_ESCAPE = 6;
const ENDS_KEY = /[ \t\r\n]*:/y;
const BLANK = /^[ \t\r\n]*$/;

const openAt = (at: number): Open => ({
  opening: at,
  from: at + 1,
  lastComma: at,
  value: undefined,
  hasMemberEnded: false,
});

function expect(isWellFormed: boolean): void {
  if (!isWellFormed) throw new SyntaxError('Not valid JSON.');
}

/** Where the piece of a string that starts here ends, which is not inside an escape. */
function endOfPiece(text: string, start: number): number {
  const end = start + PIECE_LENGTH;
  for (let at = end - 1; at > end - LONGEST_ESCAPE; at--)
    if (text[at] === '\\' && !isEscaped(text, at, start)) return at;
  return end;
}

/** Parses long JSON by handing runs of members to a parser that cannot be put down. */
export class JsonPieces {
  readonly #text: string;
  readonly #parse: (text: string) => unknown;
  /** The first stands for a list around the whole text. */
  readonly #open = [openAt(-1)];
  /** Where the string opens that has ended a scan by its length. */
  #longString: number | undefined;
  readonly #parsed: [start: number, end: number][] = [];

  constructor(text: string, parse: (text: string) => unknown) {
    this.#text = text;
    this.#parse = parse;
  }

  /** Throws if the text is not JSON, without saying why. */
  *read(): Steps<unknown> {
    const text = this.#text;
    for (let at = 0; at < text.length; ) {
      yield;
      at = this.#scan(at);
      if (this.#longString !== undefined) yield* this.#takeString(this.#longString, at - 1);
    }
    const [whole, unclosed] = this.#open as [Open, Open?];
    expect(!unclosed);
    if (!whole.value) return this.#parse(text);
    expect(BLANK.test(text.slice(whole.from)));
    return (whole.value as unknown[])[0];
  }

  /** The text with spaces for members that were sound. It fails as the text does, in the same place, but quickly. */
  get unsound(): string {
    let text = '';
    // The last run stays, as a message may quote what stands before the fault.
    for (const [start, end] of this.#parsed.slice(0, -1))
      text += this.#text.slice(text.length, start) + ' '.repeat(end - start);
    return text + this.#text.slice(text.length);
  }

  #scan(start: number): number {
    const text = this.#text;
    let at = start;
    for (const end = Math.min(text.length, start + PIECE_LENGTH); at < end; at++) {
      const code = text.charCodeAt(at);
      if (code === 0x22) {
        const opening = at;
        at = endOfString(text, at);
        if (at - opening > LONGEST_STRING) this.#longString = opening;
      } else if (code === 0x2c) this.#comma(at);
      else if (code === 0x5b || code === 0x7b) this.#open.push(openAt(at));
      else if (code === 0x5d || code === 0x7d) this.#close(at);
    }
    return at;
  }

  #comma(at: number): void {
    expect(this.#open.length > 1);
    const open = this.#open[this.#open.length - 1] as Open;
    open.lastComma = at;
    if (open.hasMemberEnded) this.#takeUpTo(open, at);
    else if (at - open.from > PIECE_LENGTH) {
      const { from } = open;
      this.#takeUpTo(open, at);
      this.#parsed.push([from, at + 1]);
    }
  }

  #close(at: number): void {
    expect(this.#open.length > 1);
    const open = this.#open.pop() as Open;
    if (!open.value) return;
    expect(this.#text[at] === (Array.isArray(open.value) ? ']' : '}'));
    this.#takeUpTo(open, at);
    this.#takeLongMember(open.value, open.opening, at);
  }

  *#takeString(opening: number, closing: number): Steps<void> {
    const text = this.#text;
    this.#longString = undefined;
    expect(closing < text.length);
    ENDS_KEY.lastIndex = closing + 1;
    if (ENDS_KEY.test(text)) return;
    let value = '';
    for (let start = opening + 1; start < closing; ) {
      yield;
      const end = start + PIECE_LENGTH < closing ? endOfPiece(text, start) : closing;
      value += JSON.parse(`"${text.slice(start, end)}"`);
      start = end;
    }
    this.#takeLongMember(value, opening, closing);
  }

  #takeLongMember(member: unknown, opening: number, closing: number): void {
    const parent = this.#open[this.#open.length - 1] as Open;
    expect(!parent.hasMemberEnded);
    if (parent.lastComma >= parent.from) this.#takeUpTo(parent, parent.lastComma);
    // With an empty list in its place, the parser checks what stands before the member, and reads its key.
    const [key] = Object.keys(this.#members(parent, `${this.#text.slice(parent.from, opening)}[]`));
    this.#add(parent, key as string, member);
    parent.from = closing + 1;
    parent.hasMemberEnded = true;
  }

  #takeUpTo(open: Open, end: number): void {
    const run = this.#text.slice(open.from, end);
    expect(BLANK.test(run) === open.hasMemberEnded);
    const members = this.#members(open, run);
    if (Array.isArray(members)) for (const item of members) this.#add(open, '', item);
    else for (const key of Object.keys(members)) this.#add(open, key, members[key]);
    open.from = end + 1;
    open.hasMemberEnded = false;
  }

  #members({ opening }: Open, run: string): unknown[] | Row {
    return this.#parse(this.#text[opening] === '{' ? `{${run}}` : `[${run}]`) as unknown[] | Row;
  }

  #add(open: Open, key: string, member: unknown): void {
    open.value ??= this.#text[open.opening] === '{' ? {} : [];
    if (Array.isArray(open.value)) open.value.push(member);
    else setKey(open.value, key, member);
  }
}
