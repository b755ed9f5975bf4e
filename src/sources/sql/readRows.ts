import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../errors/ValueError.js';
import type { Steps } from '../../formats/slices.js';
import { type Row, setKey } from '../../formats/values.js';
import type { Column, RawResult } from './Connection.js';
import { DatabaseError } from './DatabaseError.js';
import type { ReplyBudget } from './ReplyBudget.js';

const ROWS_IN_A_STEP = 32;

function readValue(column: Column, value: unknown, budget: ReplyBudget): unknown {
  if (value === null || !column.read) return value;
  const refusal = column.isJson ? budget.addJson(value as string) : undefined;
  if (refusal) throw refusal;
  try {
    return column.read(value as never);
  } catch (error) {
    throw new DatabaseError('BAD_UPSTREAM_DATA', `the column "${column.name}": ${messageOf(error)}`);
  }
}

function rowOf(values: readonly unknown[], columns: readonly Column[], budget: ReplyBudget): Row {
  const row: Row = {};
  let place = 0;
  for (const column of columns) setKey(row, column.name, readValue(column, values[place++], budget));
  return row;
}

/** A join may give a column twice. That is harmless only while the two agree. */
function refuseClashes(columns: readonly Column[], rows: readonly unknown[][]): void {
  const places = new Map<string, number>();
  for (const [place, { name }] of columns.entries()) {
    const earlier = places.get(name);
    places.set(name, place);
    if (earlier === undefined || rows.every((row) => isDeepStrictEqual(row[earlier], row[place]))) continue;
    const message = `two columns are named "${name}", and their values differ. Rename one with "as".`;
    throw new DatabaseError('BAD_UPSTREAM_DATA', message);
  }
}

/** A result's rows, by the names of their columns. A statement that gives none has one row that says what it did. */
export function* readRows({ columns, rows, affectedRows, insertId }: RawResult, budget: ReplyBudget): Steps<Row[]> {
  if (!columns) return [{ affectedRows, insertId }];
  refuseClashes(columns, rows);
  const named: Row[] = [];
  for (const values of rows) {
    named.push(rowOf(values, columns, budget));
    if (named.length % ROWS_IN_A_STEP === 0) yield;
  }
  return named;
}
