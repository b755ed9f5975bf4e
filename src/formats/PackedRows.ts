import { lazyList } from './lazyList.js';
import type { Row } from './values.js';

/** Compresses text. It is given from outside, since browsers have no way to do so without waiting. */
export interface Packer {
  pack(text: string): Uint8Array;
  unpack(bytes: Uint8Array): string;
}

const BLOCK_ROWS = 256;
const BLOCKS_OPEN = 3;

/** Keeps rows of text in a small part of the memory that they take as objects. They are quick to read in order. */
export class PackedRows {
  length = 0;
  readonly #packer: Packer;
  readonly #blocks: Uint8Array[] = [];
  readonly #open = new Map<number, Row[]>();
  readonly #pinned = new Map<number, Row>();
  #last: Row[] = [];

  constructor(packer: Packer, first: readonly Row[] = []) {
    this.#packer = packer;
    for (const row of first) this.push(row);
  }

  push(row: Row): void {
    this.length++;
    if (this.#last.push(row) < BLOCK_ROWS) return;
    this.#blocks.push(this.#packer.pack(JSON.stringify(this.#last)));
    this.#last = [];
  }

  /** The rows. Each is a copy, but for those in `same`, which were pushed at these indexes. */
  toList(same: ReadonlyMap<Row, number>): Row[] {
    for (const [row, index] of same) this.#pinned.set(index, row);
    return lazyList(
      () => this.length,
      (index) => this.#pinned.get(index) ?? (this.#block(Math.floor(index / BLOCK_ROWS))[index % BLOCK_ROWS] as Row),
    );
  }

  #block(number: number): Row[] {
    const known = this.#open.get(number);
    if (known) return known;
    const packed = this.#blocks[number];
    if (!packed) return this.#last;
    const rows: Row[] = JSON.parse(this.#packer.unpack(packed));
    const [oldest] = this.#open.keys();
    if (this.#open.size === BLOCKS_OPEN) this.#open.delete(oldest as number);
    this.#open.set(number, rows);
    return rows;
  }
}
