import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../errors/ValueError.js';
import { PIECE_LENGTH, type Steps } from '../../formats/slices.js';
import { type Row, setKey } from '../../formats/values.js';
import type { Column, RawResult } from './Connection.js';
import { DatabaseError } from './DatabaseError.js';
import type { ReplyBudget } from './ReplyBudget.js';

const ROWS_IN_A_STEP = 32;

const unreadable = ({ name }: Column, error: unknown): DatabaseError =>
  new DatabaseError('BAD_UPSTREAM_DATA', `the column "${name}": ${messageOf(error)}`);

function readValue(column: Column, value: unknown, budget: ReplyBudget): unknown {
  if (value === null || !column.read) return value;
  const refusal = column.isJson ? budget.addJson(value as string) : undefined;
  if (refusal) throw refusal;
  try {
    return column.read(value as never);
  } catch (error) {
    throw unreadable(column, error);
  }
}

function* readValueInSteps(column: Column, value: unknown, budget: ReplyBudget): Steps<unknown> {
  const isLong = typeof value === 'string' && value.length > PIECE_LENGTH;
  if (!isLong || !column.readInSteps) return readValue(column, value, budget);
  const refusal = column.isJson ? yield* budget.addLongJson(value) : undefined;
  if (refusal) throw refusal;
  try {
    return yield* column.readInSteps(value);
  } catch (error) {
    throw unreadable(column, error);
  }
}

function rowOf(values: readonly unknown[], columns: readonly Column[], budget: ReplyBudget): Row {
  const row: Row = {};
  let place = 0;
  for (const column of columns) setKey(row, column.name, readValue(column, values[place++], budget));
  return row;
}

function* rowInSteps(values: readonly unknown[], columns: readonly Column[], budget: ReplyBudget): Steps<Row> {
  const row: Row = {};
  for (const [place, column] of columns.entries()) {
    setKey(row, column.name, yield* readValueInSteps(column, values[place], budget));
    yield;
  }
  return row;
}

const isBulky = (value: unknown): boolean => typeof value === 'string' && value.length > PIECE_LENGTH / ROWS_IN_A_STEP;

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
  const parses = columns.some((column) => column.readInSteps);
  const named: Row[] = [];
  for (const values of rows) {
    named.push(
      parses && values.some(isBulky) ? yield* rowInSteps(values, columns, budget) : rowOf(values, columns, budget),
    );
    if (named.length % ROWS_IN_A_STEP === 0) yield;
  }
  return named;
}
