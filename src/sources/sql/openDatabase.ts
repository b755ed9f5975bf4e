import { ValueError } from '../../errors/ValueError.js';
import { atOnce } from '../../formats/slices.js';
import { ExactNumber, mapValues, type Row } from '../../formats/values.js';
import { Cancellation } from '../Cancellation.js';
import { connector } from './connector.js';
import { type Dialect, dialectOf } from './dialects.js';
import { urlMistake } from './options.js';
import { Pool } from './Pool.js';
import { ReplyBudget } from './ReplyBudget.js';
import { readRows } from './readRows.js';
import { toSqlValue } from './values.js';

const TIMEOUT_MS = 60_000;

export interface Database {
  dialect: Dialect;
  /** Takes the database's own marks, `$1` or `?`. Decimals and big integers are strings. */
  read(text: string, values?: unknown[]): Promise<Row[]>;
  close(): Promise<void>;
}

/** A database for a command to read, outside any gateway. `dir` is where to look for the driver. */
export async function openDatabase(url: string, dir = process.cwd()): Promise<Database> {
  const mistake = urlMistake(url);
  if (mistake) throw new ValueError(mistake);
  const dialect = dialectOf(url) as Dialect;
  const pool = new Pool(connector(dialect, { url, dir, zone: undefined, timeoutMs: TIMEOUT_MS }), 4);

  async function read(text: string, values: unknown[] = []): Promise<Row[]> {
    const deadline = new Cancellation();
    const timer = setTimeout(() => deadline.cancel(new Error(`no answer in ${TIMEOUT_MS} ms.`)), TIMEOUT_MS);
    try {
      const budget = new ReplyBudget(Infinity);
      const result = await pool.run({ text, values: values.map(toSqlValue) }, false, budget, deadline);
      const plain = (value: unknown): unknown => (value instanceof ExactNumber ? value.text : value);
      return atOnce(readRows(result, budget)).map((row) => mapValues(row, plain));
    } finally {
      clearTimeout(timer);
    }
  }

  return { dialect, read, close: () => pool.close() };
}
