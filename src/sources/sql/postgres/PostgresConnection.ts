import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Info } from 'luxon';
import type pg from 'pg';
import { inSlices } from '../../../formats/slices.js';
import { loadPeer } from '../../peers.js';
import type { Column, Connect, Connection, ConnectOptions, RawResult, Statement } from '../Connection.js';
import { DatabaseError, OPEN_TRANSACTION } from '../DatabaseError.js';
import type { ReplyBudget } from '../ReplyBudget.js';
import { onlyTouchesRows, verbOf } from '../tokens.js';
import { watchBytes } from '../watchBytes.js';
import { ITEM_TYPES_QUERY, type ParseArray, Types } from './columns.js';
import { type Answer, Exchange } from './Exchange.js';
import { postgresError } from './errors.js';
import { writeParameters } from './parameters.js';

type Driver = typeof pg;

const TEXT_ARRAY = 1009;
const CANCEL_AGAIN_MS = 100;
const CANCEL_TIMEOUT_MS = 2000;

/** What pg keeps for cancelling, and its published types leave out. */
interface CancelKey {
  processID: number;
  secretKey: number;
}

interface CancelWire extends pg.Connection {
  connect(portOrPath: number | string, host?: string): void;
  cancel(processID: number, secretKey: number): void;
}

/** Fixes how values are written, whatever the server's or the role's defaults are. */
function sessionSetup(zoneName: string | undefined): string {
  const zone = Info.normalizeZone(zoneName ?? 'utc');
  // As a name, "UTC+2" would be two hours west.
  const timeZone = zone.isUniversal ? `interval '${zone.formatOffset(0, 'short')}' hour to minute` : `'${zone.name}'`;
  return `set time zone ${timeZone}; set datestyle = iso; set bytea_output = hex; set extra_float_digits = 3;
    set standard_conforming_strings = on; set client_encoding = utf8`;
}

class PostgresConnection implements Connection {
  isReusable = true;
  readonly #driver: Driver;
  readonly #client: pg.Client;
  readonly #types: Types;
  readonly #zone: string | undefined;
  #running: { exchange: Exchange; budget: ReplyBudget } | undefined;
  #isInTransaction = false;

  constructor(driver: Driver, types: Types, { url, zone, timeoutMs }: ConnectOptions) {
    this.#driver = driver;
    this.#types = types;
    this.#zone = zone;
    this.#client = new driver.Client({
      connectionString: url,
      connectionTimeoutMillis: timeoutMs,
      keepAlive: true,
      fallback_application_name: 'trestle',
    });
    this.#client.on('error', () => this.close());
  }

  async open(): Promise<void> {
    await this.#client.connect();
    await this.#client.query(sessionSetup(this.#zone));
    const { connection } = this.#client;
    watchBytes(connection.stream, (bytes) => this.#count(bytes));
    connection.on('readyForQuery', ({ status }) => {
      this.#isInTransaction = status !== 'I';
    });
  }

  suits(): boolean {
    return true;
  }

  async run(statement: Statement, writes: boolean, budget: ReplyBudget): Promise<RawResult> {
    const writing = inSlices(writeParameters(statement.values, this.#zone));
    const values = Array.isArray(writing) ? writing : await writing;
    const exchange = new Exchange(statement.text, values, writes, budget);
    this.#running = { exchange, budget };
    try {
      const { fields, rows, tag } = await this.#client.query(exchange).answer;
      if (this.#isInTransaction) {
        this.close();
        throw new DatabaseError('UPSTREAM_ERROR', OPEN_TRANSACTION);
      }
      if (fields?.some(({ dataTypeID }) => !this.#types.knows(dataTypeID))) await this.#learnTypes(fields);
      const columns = fields?.map(({ name, dataTypeID }): Column => this.#types.column(name, dataTypeID));
      if (writes && !onlyTouchesRows(verbOf(statement.text))) await this.#reset();
      return { columns, rows, affectedRows: Number(/\d+$/.exec(tag)?.[0] ?? 0), insertId: null };
    } catch (error) {
      // The server skips all that follows an error, and so a read's rollback.
      if (this.isReusable) await this.#client.query(writes ? '' : 'rollback').catch(() => this.close());
      throw postgresError(error, statement, writes);
    } finally {
      this.#running = undefined;
    }
  }

  async abort(): Promise<void> {
    this.close();
    await this.#cancel();
    // The server ignores a request that overtakes its statement.
    await sleep(CANCEL_AGAIN_MS);
    await this.#cancel();
  }

  close(): void {
    if (!this.isReusable) return;
    this.isReusable = false;
    if (this.#running) this.#client.connection.stream.destroy();
    else this.#client.end().catch(() => {});
  }

  #count(bytes: number): void {
    const refusal = this.#running?.budget.addBytes(bytes);
    if (!refusal || !this.isReusable) return;
    this.#running?.exchange.handleError(refusal);
    void this.abort();
  }

  async #reset(): Promise<void> {
    try {
      await this.#client.query('discard all');
      await this.#client.query(sessionSetup(this.#zone));
    } catch {
      // The statement itself has been committed.
      this.close();
    }
  }

  async #learnTypes(fields: NonNullable<Answer['fields']>): Promise<void> {
    const types = `{${fields.map(({ dataTypeID }) => dataTypeID)}}`;
    const { rows } = await this.#client.query(new Exchange(ITEM_TYPES_QUERY, [types], false)).answer;
    for (const [type, itemType] of rows) this.#types.learn(Number(type), Number(itemType));
  }

  /** A cancel request needs no login, so it gets through to a server that has no connection to spare. */
  async #cancel(): Promise<void> {
    const { host, port, processID, secretKey } = this.#client as pg.Client & CancelKey;
    const wire = new this.#driver.Connection() as CancelWire;
    const signal = AbortSignal.timeout(CANCEL_TIMEOUT_MS);
    wire.on('error', () => {});
    try {
      if (host.startsWith('/')) wire.connect(`${host}/.s.PGSQL.${port}`);
      else wire.connect(port, host);
      await once(wire, 'connect', { signal });
      wire.cancel(processID, secretKey);
      await once(wire, 'end', { signal });
    } catch {
      // The server cannot be reached, and will end the statement when it next writes to the closed socket.
    } finally {
      wire.stream.destroy();
    }
  }
}

export function postgresConnector(options: ConnectOptions): Connect {
  const driver = loadPeer<Driver>('pg', options.dir);
  const types = new Types(driver.types.getTypeParser(TEXT_ARRAY as never) as ParseArray);
  return async () => {
    let connection: PostgresConnection | undefined;
    try {
      connection = new PostgresConnection(driver, types, options);
      await connection.open();
      return connection;
    } catch (error) {
      connection?.close();
      const { message, state } = postgresError(error);
      throw new DatabaseError('UPSTREAM_UNAVAILABLE', message, state);
    }
  };
}
