import { GatewayError } from '../../errors/GatewayError.js';
import { isTooLargeForKey } from '../../formats/isLarge.js';
import { writeJson } from '../../formats/json.js';
import { inSlices } from '../../formats/slices.js';
import type { Store } from '../../store/Store.js';
import type { Metrics } from '../../telemetry/metrics.js';
import type { PendingCall, SourceCaller } from '../call.js';
import type { Deadline } from '../Deadline.js';
import { createDeliver } from '../deliver.js';
import { failure } from '../failures.js';
import { recordingsOf } from '../recordings/attached.js';
import type { Source } from '../Source.js';
import { type CallKind, superviseCalls } from '../superviseCalls.js';
import type { SqlCall, SqlReply } from './call.js';
import { connector } from './connector.js';
import { createSqlClient } from './createSqlClient.js';
import { DatabaseError } from './DatabaseError.js';
import { dialectOf, POSTGRES } from './dialects.js';
import type { SqlSettings } from './options.js';
import { Pool } from './Pool.js';
import { NoRoomForRows, ReplyBudget } from './ReplyBudget.js';
import { readRows } from './readRows.js';
import { verbOf } from './tokens.js';

export type SqlSource = Source<SqlCall, SqlReply, SqlSettings>;

const LONGEST_IN_LOG = 300;

function describe({ text }: SqlCall): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length > LONGEST_IN_LOG ? `${line.slice(0, LONGEST_IN_LOG)}…` : line;
}

function failureOf(source: string, call: SqlCall, error: DatabaseError): GatewayError {
  const detail = `${describe(call)}: ${error.message}${error.state ? ` (${error.state})` : ''}`;
  if (error instanceof NoRoomForRows && error.isPassing && call.kind !== 'write')
    return new GatewayError(
      'UNAVAILABLE',
      `The service "${source}" sent a reply that the gateway has no room for just now.`,
      {
        source,
        detail,
        retryAfterSeconds: 1,
      },
    );
  // A cause is what makes `deliver` retry a read and count the call against the breaker.
  return failure(source, error.code, detail, error.code === 'UPSTREAM_UNAVAILABLE' ? { cause: error } : undefined);
}

export function openSqlSource(
  name: string,
  settings: SqlSettings,
  { dir, store, metrics }: { dir: string; store: Store; metrics?: Metrics },
): SqlSource {
  const { sql: url, zone, timeoutMs } = settings;
  const dialect = dialectOf(url) ?? POSTGRES;
  const recordings = recordingsOf(settings);
  const isUnused = url === undefined || recordings?.isReplaying;
  const connect = isUnused ? undefined : connector(dialect, { url, dir, zone, timeoutMs });
  const pool = connect && new Pool(connect, settings.maxConcurrency);
  const { deliver, breaker } = createDeliver(name, settings, store);

  function perform(pending: PendingCall<SqlCall>, caller: SourceCaller<SqlCall, SqlReply>): Promise<SqlReply> {
    const { call } = pending;
    if (!pool) return Promise.reject(failure(name, 'UPSTREAM_UNAVAILABLE', 'its option "sql" is not set.'));

    const attempt = async (deadline: Deadline): Promise<SqlReply> => {
      const budget = new ReplyBudget(settings.maxResponseBytes, caller.heap);
      try {
        const result = await pool.run(call, call.kind === 'write', budget, deadline);
        const rows = inSlices(readRows(result, budget));
        return { columns: result.columns, rows: Array.isArray(rows) ? rows : await rows };
      } catch (error) {
        throw error instanceof DatabaseError ? failureOf(name, call, error) : error;
      }
    };

    return deliver(pending, {
      failovers: 0,
      waitsForClient: false,
      attempt,
      isBroken: () => false,
      retryAfter: () => undefined,
    });
  }

  const callKind: CallKind<SqlCall, SqlReply> = {
    perform: recordings?.sql(perform) ?? perform,
    describe,
    replyBehind: () => undefined,
    startSpan: (parent, call) =>
      parent.child(`${verbOf(call.text).toUpperCase() || 'SQL'} ${name}`, 'CLIENT', {
        'db.system.name': dialect === POSTGRES ? 'postgresql' : 'mysql',
        'db.query.text': describe(call),
        'trestle.source': name,
      }),
    finalAttributes: (reply) => ({ 'db.response.returned_rows': reply?.columns && reply.rows.length }),
    show: (call, reply) => ({
      request: describe(call),
      body: writeJson({ text: call.text, values: call.values }, 2),
      raw: reply && writeJson(reply.rows, 2),
      rows: reply?.rows,
    }),
  };

  return {
    name,
    settings,
    breaker,
    isPersonal: false,
    call: superviseCalls(name, settings, callKind, metrics),
    keyOf: ({ text, values }) => (isTooLargeForKey(values) ? undefined : `${name} ${writeJson(values)} ${text}`),
    createClient: (access) => createSqlClient(access, dialect),
    close: async () => pool?.close(),
  };
}
