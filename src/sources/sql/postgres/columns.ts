import { readJson } from '../../../formats/json.js';
import type { Steps } from '../../../formats/slices.js';
import { ExactNumber } from '../../../formats/values.js';
import type { Column } from '../Connection.js';
import { jsonColumn } from '../jsonColumn.js';
import { arrayPieces } from './arrayPieces.js';

type Read = (text: string) => unknown;
export type ParseArray = (text: string) => unknown[];

const JSON_TYPES = [114, 3802];

/** NaN and the infinities stay text, which a field refuses or reads as a String. */
const isNumeral = (text: string): boolean => /\d$/.test(text);
const readFloat: Read = (text) => (isNumeral(text) ? Number(text) : text);

/** By the type's OID. Every other type stays the text that the server sent: bigint, dates and times among them. */
const READERS = new Map<number, Read>([
  [16, (text) => text === 't'],
  [17, (text) => Buffer.from(text.slice(2), 'hex')],
  [21, Number],
  [23, Number],
  [26, Number],
  [700, readFloat],
  [701, readFloat],
  [1700, (text) => (isNumeral(text) ? new ExactNumber(text) : text)],
  ...JSON_TYPES.map((type): [number, Read] => [type, readJson]),
]);

/** name, bigint, text, char, varchar, date, time, timestamp, timestamptz and uuid. */
const COMMON_TEXT_TYPES = [19, 20, 25, 1042, 1043, 1082, 1083, 1114, 1184, 2950];

/** Gives each type with the type of its items, which is 0 unless it is an array. */
export const ITEM_TYPES_QUERY = `
  select a.oid, coalesce(nullif(item.typbasetype, 0), item.oid, 0)
  from pg_catalog.pg_type a
  left join pg_catalog.pg_type item
    on item.oid = a.typelem and item.typdelim = ',' and a.typinput = 'pg_catalog.array_in'::regproc
  where a.oid = any($1)`;

function readItems(items: unknown[], read: Read): unknown[] {
  return items.map((item) => {
    if (item === null) return null;
    return Array.isArray(item) ? readItems(item, read) : read(item as string);
  });
}

function* readLongArray(text: string, read: ParseArray): Steps<unknown[]> {
  const items: unknown[] = [];
  for (const piece of arrayPieces(text)) {
    for (const item of read(piece)) items.push(item);
    yield;
  }
  return items;
}

/** What is known of one database's types. An array of an enum has an OID of its own in each. */
export class Types {
  readonly #parseArray: ParseArray;
  readonly #itemTypes = new Map<number, number>([...READERS.keys(), ...COMMON_TEXT_TYPES].map((type) => [type, 0]));

  constructor(parseArray: ParseArray) {
    this.#parseArray = parseArray;
  }

  knows(type: number): boolean {
    return this.#itemTypes.has(type);
  }

  learn(type: number, itemType: number): void {
    this.#itemTypes.set(type, itemType);
  }

  column(name: string, type: number): Column {
    if (JSON_TYPES.includes(type)) return jsonColumn(name);
    const itemType = this.#itemTypes.get(type);
    if (!itemType) return { name, read: READERS.get(type) };
    const readItem = READERS.get(itemType);
    const read: ParseArray = readItem ? (text) => readItems(this.#parseArray(text), readItem) : this.#parseArray;
    return { name, read, readInSteps: (text) => readLongArray(text, read), isArray: true };
  }
}
