import type { Steps } from '../../formats/slices.js';
import type { ReplyBudget } from './ReplyBudget.js';
import type { SqlValue } from './values.js';

export interface Statement {
  /** With the database's own marks for values: `$1` or `?`. */
  text: string;
  values: SqlValue[];
}

export interface Column {
  name: string;
  /** From what the driver gave to what a row holds. It is not called for a null. */
  read?(value: never): unknown;
  /** `read` for a long text, where that is much work. */
  readInSteps?(text: string): Steps<unknown>;
  isJson?: boolean;
  isArray?: boolean;
  /** Its values sort in another order than they compare in, so they cannot mark a place in a list. */
  sortsOddly?: boolean;
}

/** A statement's result as it arrived. */
export interface RawResult {
  /** Undefined for a statement that gives no rows, such as a write without RETURNING. */
  columns: Column[] | undefined;
  rows: unknown[][];
  affectedRows: number;
  insertId: string | null;
}

/** One session with a database. It runs one statement at a time. */
export interface Connection {
  /** False once it is lost or closed, or may hold something that a statement left behind. */
  readonly isReusable: boolean;
  /** Whether it can run such a statement with no round trip before it. */
  suits(writes: boolean): boolean;
  /** Fails with a `DatabaseError`. Unless it `writes`, the database refuses any change. */
  run(statement: Statement, writes: boolean, budget: ReplyBudget): Promise<RawResult>;
  /** Stops the running statement on the server, and closes. It never fails. */
  abort(): Promise<void>;
  close(): void;
}

export interface ConnectOptions {
  url: string;
  /** The project's folder, where the driver is looked for. */
  dir: string;
  zone: string | undefined;
  timeoutMs: number;
}

export type Connect = () => Promise<Connection>;
