import http from 'node:http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { makeCertificate } from '../../support/certificate.js';
import { errorCodes } from '../../support/client.js';
import { writeProject } from '../../support/command.js';
import { DATABASES } from '../../support/databases.js';
import { startGateway } from '../../support/gateway.js';
import { until } from '../../support/servers.js';

const SQL = {
  postgres: {
    setup: `create function wipe() returns int language sql as 'delete from notes returning 1';
      create procedure force() language plpgsql as 'begin commit; set transaction read write; delete from notes; end'`,
    escapes: [
      'with gone as (delete from notes returning *) select * from gone',
      'set default_transaction_read_only = off',
      "select set_config('default_transaction_read_only', 'off', false)",
      "select set_config('transaction_read_only', 'off', false), wipe()",
      'do $$ begin commit; delete from notes; end $$',
    ],
    sleep: 'select pg_sleep(60)',
    sleeping: "select 1 from pg_stat_activity where query like 'select pg_sleep%' and state = 'active'",
    endless: "select generate_series(1, 2000000000), repeat('x', 100)",
    longJson: `select json_agg(json_build_object('id', n, 'note', 'a,"}')) as list from generate_series(1, 30000) n`,
    session: 'select pg_backend_pid() as id',
    among: 'select id from notes where id in ($1) and id > $2',
    cipher: 'select cipher from pg_stat_ssl where pid = pg_backend_pid()',
    trusting: (ca) => ({ sslmode: 'verify-full', sslrootcert: `${writeProject({ ca })}/ca` }),
  },
  mysql: {
    setup: `create function wipe() returns int begin delete from notes; return 1; end;
      create function unlock_session() returns int begin set session tx_read_only = 0; return 1; end;
      create procedure \`force\`() begin start transaction read write; delete from notes; commit; end;
      create procedure listing() select id from notes`,
    escapes: [
      'set session tx_read_only = 0',
      'select unlock_session()',
      'set statement tx_read_only = 0 for delete from notes',
      'set statement tx_read_only = 0 for truncate notes',
      '/*! set statement tx_read_only = 0 for */ select wipe()',
      'call `force`()',
    ],
    sleep: 'select sleep(60)',
    sleeping: "select 1 from information_schema.processlist where info like 'select sleep%'",
    endless: "select seq, repeat('x', 100) from seq_1_to_2000000000",
    longJson: `select json_arrayagg(json_object('id', seq, 'note', 'a,"}')) as list from seq_1_to_30000`,
    session: 'select connection_id() as id',
    among: 'select id from notes where id in (?) and id > ?',
    cipher: "select variable_value as cipher from information_schema.session_status where variable_name = 'SSL_CIPHER'",
    trusting: (ca) => ({ ssl: JSON.stringify({ ca }) }),
  },
};

const SCHEMA = `type Query { run(text: String!, values: JSON): JSON rest: JSON @rest(source: "api", get: "/")
  count: Int @sql(source: "db", query: "select count(*) from notes") }
  type Mutation { run(text: String!, values: JSON): JSON }`;
const run = (_, { text, values }, { sources }) => sources.db.query(text, values);
const OPERATION = '($text: String!, $values: JSON) { run(text: $text, values: $values) }';

for (const { name, dialect, isInstalled, start } of DATABASES)
  describe.skipIf(!isInstalled)(`a source on ${name}`, () => {
    const sql = SQL[dialect];
    let db;
    let tls;

    async function serve(options) {
      const app = await startGateway({
        schema: SCHEMA,
        resolvers: { Query: { run }, Mutation: { run } },
        datasources: { db: { sql: db.url, ...options } },
        service: () => ({ up: true }),
      });
      const read = (text, values) => app.graphql(`query${OPERATION}`, { text, values });
      const write = (text, values) => app.graphql(`mutation${OPERATION}`, { text, values });
      return { ...app, read, write };
    }
    const untilSleeping = (count) => until(async () => expect(await db.run(sql.sleeping)).toHaveLength(count), 10_000);

    beforeAll(async () => {
      tls = await makeCertificate();
      db = await start({ tls });
      await db.run(`create table notes (id int); insert into notes values (1), (2), (3); ${sql.setup};
        create table drafts (id serial, n int)`);
    });
    afterAll(() => db?.remove());

    test("a resolver's list is spread where IN takes it", async () => {
      const app = await serve();
      expect((await app.read(sql.among, [[1, 3], 1])).data.run).toEqual([{ id: 3 }]);
      expect((await app.read(sql.among, [[], 1])).data.run).toEqual([]);
    });

    test('the database refuses a write from a query, whatever ran on the connection before', async () => {
      const app = await serve({ maxConcurrency: 1 });
      expect((await app.write('update notes set id = id')).data.run).toEqual([{ affectedRows: 3, insertId: null }]);
      const attempts = ['select wipe()', 'truncate notes', 'commit', 'start transaction read write', 'call force()'];
      const several = ['set session transaction read write', 'commit; delete from notes', ...sql.escapes];
      for (const attempt of [...attempts, ...several]) {
        await app.read(attempt);
        expect(errorCodes(await app.read('select wipe()')), attempt).toEqual(['UPSTREAM_ERROR']);
        expect(await app.data('{ count }'), attempt).toEqual({ count: 3 });
      }
      expect(JSON.stringify(app.logs)).toContain('Only a Mutation field can write');
    });

    test.runIf(dialect === 'mysql')('a procedure that only reads gives its rows', async () => {
      const app = await serve();
      expect((await app.read('call listing()')).data.run).toHaveLength(3);
    });

    test('a long JSON column is read whole', async () => {
      const app = await serve();
      const { data } = await app.read(sql.longJson);
      expect(data.run[0].list).toEqual(Array.from({ length: 30_000 }, (_, index) => ({ id: index + 1, note: 'a,"}' })));
    });

    test.runIf(dialect === 'postgres')('a long array is read whole, whatever its items hold', async () => {
      const app = await serve();
      const { data } = await app.read(String.raw`select array_agg(n) as numbers,
        array_agg(array[n || ',"{\', null, 'NULL']) as texts from generate_series(1, 30000) n`);
      const numbers = Array.from({ length: 30_000 }, (_, index) => index + 1);
      expect(data.run).toEqual([{ numbers, texts: numbers.map((n) => [`${n},"{\\`, null, 'NULL']) }]);
    });

    test('a transaction cannot be left open for the next call', async () => {
      const app = await serve({ maxConcurrency: 1 });
      expect(errorCodes(await app.write('begin'))).toEqual(['UPSTREAM_ERROR']);
      await app.write('insert into drafts (n) values (7)');
      expect(await db.run('select n from drafts where n = 7')).toHaveLength(1);
    });

    test('a connection is used again, also after a write and after a refusal', async () => {
      const app = await serve({ maxConcurrency: 1 });
      const first = await app.read(sql.session);
      await app.write('insert into drafts (n) values (1)');
      await app.write('insert into nowhere values (1)');
      await app.read('select * from nowhere');
      expect((await app.read(sql.session)).data.run[0]).toEqual(first.data.run[0]);
    });

    test('a deadline stops the statement on the server', async () => {
      const app = await serve({ timeoutMs: 700, maxConcurrency: 1 });
      expect(errorCodes(await app.read(sql.sleep))).toEqual(['UPSTREAM_TIMEOUT']);
      await until(async () => expect(await db.run(sql.sleeping)).toEqual([]), 3000);
      expect(await app.data('{ count }')).toEqual({ count: 3 });
    });

    test('a client that leaves stops the statement on the server', async () => {
      const app = await serve({ timeoutMs: 60_000 });
      const request = http.request(`${app.url}/graphql`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
      });
      request.on('error', () => {});
      request.end(JSON.stringify({ query: `query${OPERATION}`, variables: { text: sql.sleep } }));
      await untilSleeping(1);
      request.destroy();
      await untilSleeping(0);
    });

    test('rows past maxResponseBytes are refused while they arrive', async () => {
      const app = await serve({ maxResponseBytes: 200_000, maxConcurrency: 1 });
      expect(errorCodes(await app.read(sql.endless))).toEqual(['BAD_UPSTREAM_DATA']);
      expect(errorCodes(await app.read("select repeat('x', 1000000)"))).toEqual(['BAD_UPSTREAM_DATA']);
      expect(await app.data('{ count }')).toEqual({ count: 3 });
    });

    const trusting = (ca) => `${db.url}?${new URLSearchParams(sql.trusting(ca))}`;

    test('over TLS, rows are still bounded and a deadline still stops its statement', async () => {
      const app = await serve({ sql: trusting(tls.ca), maxResponseBytes: 200_000, timeoutMs: 2000, retries: 0 });
      expect((await app.read(sql.cipher)).data.run).toEqual([{ cipher: expect.stringContaining('TLS') }]);
      expect(errorCodes(await app.read(sql.endless))).toEqual(['BAD_UPSTREAM_DATA']);
      const sleeping = app.read(sql.sleep);
      await untilSleeping(1);
      expect(errorCodes(await sleeping)).toEqual(['UPSTREAM_TIMEOUT']);
      await untilSleeping(0);
    });

    test('a certificate from another authority is refused', async () => {
      const app = await serve({ sql: trusting((await makeCertificate()).ca), retries: 0 });
      expect(errorCodes(await app.graphql('{ count }'))).toEqual(['UPSTREAM_UNAVAILABLE']);
      expect(JSON.stringify(app.logs)).toMatch(/certificate/);
    });

    test('a refused password reaches neither the client nor the log', async () => {
      const app = await serve({ sql: db.url.replace(db.password, 'wrong-secret'), retries: 0 });
      const result = await app.graphql('{ count }');
      expect(errorCodes(result)).toEqual(['UPSTREAM_UNAVAILABLE']);
      expect(result.text + JSON.stringify(app.logs)).not.toContain('wrong-secret');
      expect(result.text).not.toMatch(/select|127\.0/);
    });

    test('when the server restarts under load, only its fields fail, with a code, and they recover', async () => {
      const app = await serve({ breaker: { resetMs: 100 } });
      const results = [];
      let isLoading = true;
      async function load() {
        while (isLoading) results.push(await app.graphql('{ count rest }'));
      }
      const untilCountIs = (count) => until(() => expect(results.at(-1).data.count).toBe(count));
      const clients = Array.from({ length: 4 }, load);
      try {
        await untilCountIs(3);
        await db.kill();
        await untilCountIs(null);
        await db.start();
        await untilCountIs(3);
      } finally {
        isLoading = false;
        await Promise.all(clients);
      }
      expect(new Set(results.flatMap(errorCodes))).toEqual(new Set(['UPSTREAM_UNAVAILABLE']));
      expect(results.every(({ data }) => data.rest.up)).toBe(true);
    });
  });
