import type { Shape } from '../Service.js';

// What a database says of itself, whatever its dialect. Each `sql` is ready to go into the query of an `@sql`.

export interface Column {
  name: string;
  sql: string;
  shape: Shape;
  isRequired: boolean;
  comment?: string;
  /** What is selected in its place, where the driver would not give its value exactly. */
  readAs?: string;
  /** The expression for an insert that does not give it. */
  default?: string;
  /** The database numbers or computes it. */
  isGenerated?: boolean;
  /** No bound value would be stored as it is read. */
  isUnwritable?: boolean;
  /** It cannot be sorted, or does not compare in the order that it sorts in. */
  order?: 'none' | 'sortsOnly';
  /** The only texts that the database takes for it. */
  pattern?: string;
  /** Completes "Type.field is ...". */
  caveat?: string;
  /** A time of day that does not say which zone it is in. */
  lacksZone?: boolean;
  /** A time that may have digits below the millisecond. */
  isFine?: boolean;
}

export interface ForeignKey {
  name: string;
  columns: string[];
  /** The `label` of a table. */
  target: string;
  targetColumns: string[];
}

export interface Table {
  name: string;
  schema: string;
  /** Its schema is the connection's own. */
  isHome: boolean;
  /** What messages call it. No two tables share one. */
  label: string;
  sql: string;
  isView: boolean;
  comment?: string;
  columns: Column[];
  /** Columns that the user may not read. */
  hiddenColumns: string[];
  /** Whether `*` gives just `columns`. */
  hasPlainStar: boolean;
  /** Its unique keys, the primary one first. */
  keys: string[][];
  foreignKeys: ForeignKey[];
}

export interface Catalog {
  tables: Table[];
  /** The writes that can give their rows back. */
  returning: ('insert' | 'update')[];
  /** What follows a table's name in an insert that gives no column. */
  allDefaults: string;
  /** A warning for each kind of thing that is no table. */
  omissions: string[];
}

export type Read = <Row>(text: string) => Promise<Row[]>;

export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}

export const omission = (what: string, names: readonly string[]): string[] =>
  names.length === 0 ? [] : [`${what} are not imported: ${[...new Set(names)].join(', ')}.`];

/** Undefined if one of them is not among the columns that can be read. */
export function columnsNamed(table: Table, names: readonly string[]): Column[] | undefined {
  const found = names.flatMap((name) => table.columns.find((column) => column.name === name) ?? []);
  return found.length === names.length ? found : undefined;
}

/** The columns that tell its rows apart: the first unique key that is never null. */
export function keyOf(table: Table): Column[] | undefined {
  const keys = table.keys.map((names) => columnsNamed(table, names));
  return keys.find((columns) => columns?.every(({ isRequired }) => isRequired));
}

export function isUnique(table: Table, columns: readonly Column[]): boolean {
  return table.keys.some((key) => key.every((name) => columns.some((column) => column.name === name)));
}
