import { type Options, Parser } from '#csv-parse';
import { piecesOf } from './longText.js';
import type { Steps } from './slices.js';

const PIECE_LENGTH = 16_384;

export const CSV_OPTIONS = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  skip_empty_lines: true,
};

/** `line` is where the record ends, and `emptyLines` counts all those above it. */
export type TakeRecord = (cells: string[], line: number, emptyLines: number) => void;

function rethrow(error?: Error | null): void {
  if (error) throw error;
}

/** The library's stream, made to hand over each record, and to throw each error, within the `write` that has it. */
class RecordParser extends Parser {
  readonly #take: TakeRecord;

  constructor(options: Options, take: TakeRecord) {
    super({ ...CSV_OPTIONS, ...options });
    this.#take = take;
  }

  override push(cells: string[] | null): boolean {
    if (cells) this.#take(cells, this.info.lines, this.info.empty_lines);
    return true;
  }

  override _transform(chunk: Uint8Array, encoding: BufferEncoding, done: () => void): void {
    super._transform(chunk, encoding, rethrow);
    done();
  }

  finish(): void {
    this._flush(rethrow);
  }
}

/** Throws a `CsvError` for text that is not CSV. */
export function* readRecords(text: string, options: Options, take: TakeRecord): Steps<void> {
  const parser = new RecordParser(options, take);
  for (const piece of piecesOf(text, PIECE_LENGTH)) {
    parser.write(piece);
    if (piece.length < text.length) yield;
  }
  parser.finish();
}
