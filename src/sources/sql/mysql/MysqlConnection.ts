import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import { Info } from 'luxon';
import type mysql from 'mysql2';
import { inSlices } from '../../../formats/slices.js';
import { loadPeer } from '../../peers.js';
import type { Connect, Connection, ConnectOptions, RawResult, Statement } from '../Connection.js';
import { connectionLost, DatabaseError, OPEN_TRANSACTION } from '../DatabaseError.js';
import type { ReplyBudget } from '../ReplyBudget.js';
import { onlyTouchesRows, verbOf } from '../tokens.js';
import { watchBytes } from '../watchBytes.js';
import { columnOf } from './columns.js';
import { errorAmong, mysqlError, type Warning } from './errors.js';
import { type Answer, execute } from './execute.js';
import { type Clock, writeParameters } from './parameters.js';

type Driver = typeof mysql;

const IN_TRANSACTION = 0x1;
const SESSION_CHANGED = 0x4000;
const UNKNOWN_ZONE = 1298;
const KILL_TIMEOUT_MS = 2000;

const DRIVER_OPTIONS = {
  supportBigNumbers: true,
  bigNumberStrings: true,
  dateStrings: true,
  jsonStrings: true,
  // The server's limit is for all its clients together, and each length of a list is a statement of its own.
  maxPreparedStatements: 128,
  flags: ['-LOCAL_FILES', '-MULTI_STATEMENTS'],
  trace: false,
};

/** Strict, so that a value that does not fit is refused and not cut. Tracked, so that a function's SET is noticed. */
const SESSION_SETUP = `set autocommit = 1, sql_mode = concat_ws(',', nullif(@@sql_mode, ''), 'STRICT_ALL_TABLES'),
  session_track_system_variables = '*'`;

/**
 * A session is read-only or not as a whole, so that a read costs no round trip of its own. The pool keeps some of
 * each. A session that a statement may have changed is never used again.
 */
class MysqlConnection implements Connection {
  isReusable = true;
  readonly #driver: Driver;
  readonly #options: ConnectOptions;
  readonly #client: mysql.Connection;
  readonly #clock: Clock;
  #server: unknown;
  #writes: boolean | undefined;
  #budget: ReplyBudget | undefined;
  /** Fails whatever is waiting for the server. */
  #fail: ((error: unknown) => void) | undefined;

  constructor(driver: Driver, options: ConnectOptions) {
    this.#driver = driver;
    this.#options = options;
    this.#clock = { zone: options.zone ?? 'utc' };
    this.#client = driver.createConnection({ uri: options.url, connectTimeout: options.timeoutMs, ...DRIVER_OPTIONS });
    this.#client.on('error', (error) => this.#drop(error.errno && error.sqlState ? error : connectionLost(error)));
  }

  async open(): Promise<void> {
    await this.#query(SESSION_SETUP);
    await this.#setZone();
    this.#server = await this.#identifyServer();
    watchBytes(this.#socket, (bytes) => this.#count(bytes));
  }

  suits(writes: boolean): boolean {
    return this.#writes === writes;
  }

  async run(statement: Statement, writes: boolean, budget: ReplyBudget): Promise<RawResult> {
    try {
      if (this.#clock.offset) await this.#followOffset();
      if (!this.suits(writes)) await this.#query(`set session transaction read ${writes ? 'write' : 'only'}`);
      this.#writes = writes;
      const { fields, rows, header } = await this.#runGuarded(statement, writes, budget);
      const insertId = header?.insertId ? String(header.insertId) : null;
      const columns = fields?.map((field) => columnOf(field, this.#clock.offset));
      return { columns, rows, affectedRows: Number(header?.affectedRows ?? 0), insertId };
    } catch (error) {
      throw mysqlError(error, statement, writes);
    }
  }

  async abort(): Promise<void> {
    const { threadId } = this.#client;
    this.#drop(new DatabaseError('UPSTREAM_UNAVAILABLE', 'the statement was stopped.'));
    const killer = new MysqlConnection(this.#driver, this.#options);
    const timer = setTimeout(() => killer.#drop(new Error('too slow')), KILL_TIMEOUT_MS);
    try {
      // Behind a balancer this may be another server, where the number is someone else's.
      if ((await killer.#identifyServer()) === this.#server) await killer.#query(`kill connection ${threadId}`);
    } catch {
      // The session has ended by itself, or the server cannot be reached.
    } finally {
      clearTimeout(timer);
      killer.close();
    }
  }

  close(): void {
    if (!this.isReusable) return;
    this.isReusable = false;
    this.#client.end(() => {});
  }

  get #socket(): Socket {
    return (this.#client as unknown as { stream: Socket }).stream;
  }

  async #runGuarded(statement: Statement, writes: boolean, budget: ReplyBudget): Promise<Answer> {
    const verb = verbOf(statement.text);
    if (!onlyTouchesRows(verb)) return this.#runAndLeave(statement, writes, budget);
    if (writes && verb === 'delete') return this.#runUndoably(statement, budget);
    const answer = await this.#execute(statement, budget);
    if (answer.status & SESSION_CHANGED) this.close();
    return answer;
  }

  /** For CALL, SET and the like, which can do anything to a session. */
  async #runAndLeave(statement: Statement, writes: boolean, budget: ReplyBudget): Promise<Answer> {
    try {
      // Unlike a plain one, this read-only transaction cannot be ended by a COMMIT or by the start of another.
      if (!writes) await this.#query(`xa start '${randomUUID()}'`);
      const answer = await this.#execute(statement, budget);
      if (writes && answer.status & IN_TRANSACTION) throw new DatabaseError('UPSTREAM_ERROR', OPEN_TRANSACTION);
      return answer;
    } finally {
      this.close();
    }
  }

  /** Even a strict session lets a DELETE take "12abc" for 12, with only a warning. */
  async #runUndoably(statement: Statement, budget: ReplyBudget): Promise<Answer> {
    await this.#query('begin');
    try {
      const answer = await this.#execute(statement, budget);
      await this.#query('commit');
      return answer;
    } catch (error) {
      if (this.isReusable) await this.#query('rollback');
      throw error;
    }
  }

  async #execute(statement: Statement, budget: ReplyBudget): Promise<Answer> {
    const writing = inSlices(writeParameters(statement.values, this.#driver.TypedParameter, this.#clock));
    const values = Array.isArray(writing) ? writing : await writing;
    this.#budget = budget;
    let answer: Answer;
    try {
      answer = await new Promise<Answer>((resolve, reject) => {
        this.#fail = reject;
        execute(this.#client, statement.text, values, budget, { resolve, reject });
      });
    } catch (error) {
      // An error carries no flags, so a function may have made the session writable unseen.
      if (!this.#writes) this.#writes = undefined;
      throw error;
    } finally {
      this.#budget = undefined;
    }
    // A write that has been committed must not be reported as refused. Strict mode has judged it.
    const canRefuse = !this.#writes || (answer.status & IN_TRANSACTION) !== 0;
    if (answer.warnings === 0 || !canRefuse) return answer;
    const error = errorAmong(await this.#query<Warning[]>('show warnings'), statement);
    if (!error) return answer;
    if (answer.status & SESSION_CHANGED) this.close();
    throw error;
  }

  #query<Result>(sql: string): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#fail = reject;
      this.#client.query(sql, (error, result) => (error ? reject(error) : resolve(result as Result)));
    });
  }

  async #identifyServer(): Promise<unknown> {
    const [row] = await this.#query<{ server: string }[]>("select concat(@@hostname, ':', @@port) as server");
    return row?.server;
  }

  async #setZone(): Promise<void> {
    const zone = Info.normalizeZone(this.#clock.zone);
    try {
      await this.#query(`set time_zone = '${zone.isUniversal ? zone.formatOffset(0, 'short') : zone.name}'`);
    } catch (error) {
      if ((error as mysql.QueryError).errno !== UNKNOWN_ZONE) throw error;
      await this.#followOffset();
    }
  }

  /** For a server that has no time zone tables. */
  async #followOffset(): Promise<void> {
    const offset = Info.normalizeZone(this.#clock.zone).formatOffset(Date.now(), 'short');
    if (offset !== this.#clock.offset) await this.#query(`set time_zone = '${offset}'`);
    this.#clock.offset = offset;
  }

  #count(bytes: number): void {
    const refusal = this.#budget?.addBytes(bytes);
    if (!refusal || !this.isReusable) return;
    this.#fail?.(refusal);
    void this.abort();
  }

  #drop(reason: unknown): void {
    this.isReusable = false;
    this.#fail?.(reason);
    this.#client.destroy();
    // The driver only ends its own half, and would go on reading rows.
    this.#socket.destroy();
  }
}

export function mysqlConnector(options: ConnectOptions): Connect {
  const driver = loadPeer<Driver>('mysql2', options.dir);
  return async () => {
    let connection: MysqlConnection | undefined;
    try {
      connection = new MysqlConnection(driver, options);
      await connection.open();
      return connection;
    } catch (error) {
      connection?.close();
      const { message, state } = mysqlError(error);
      throw new DatabaseError('UPSTREAM_UNAVAILABLE', message, state);
    }
  };
}
