import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { errorCodes } from '../../support/client.js';
import { DATABASES } from '../../support/databases.js';
import { startGateway } from '../../support/gateway.js';

const sql = (query, more = '') => `@sql(source: "db", query: ${JSON.stringify(query)} ${more})`;
const PERSON = 'type Person { id: ID name: String city: String }';
const PAGES = `type PersonConnection { nodes: [Person] edges: [PersonEdge] pageInfo: PageInfo }
  type PersonEdge { cursor: String node: Person } type PageInfo { hasNextPage: Boolean endCursor: String }`;
const names = (people) => people.map(({ name }) => name);

const KINDS = {
  postgres:
    'big bigint, exact numeric, day date, wall timestamp, instant timestamptz, doc jsonb, raw bytea, ratio real',
  mysql: `big bigint, exact decimal(30, 20), day date, wall datetime(3), instant timestamp(3) null, doc json,
    raw varbinary(9), ratio float`,
};

for (const { name, dialect, isInstalled, start } of DATABASES)
  describe.skipIf(!isInstalled)(`@sql on ${name}`, () => {
    const isPostgres = dialect === 'postgres';
    let db;
    const serve = (schema, { options, ...parts } = {}) =>
      startGateway({ schema, datasources: { db: { sql: db.url, ...options } }, ...parts });
    const countCalls = async (app) => {
      const { text } = await app.send('GET', '/metrics');
      return Number(/_count\{source="db",outcome="ok"\} (\d+)/.exec(text)?.[1]);
    };

    beforeAll(async () => {
      db = await start();
      await db.run(`
        create table people (id bigint primary key, name varchar(9) not null, city varchar(9), check (name <> 'bad'));
        insert into people values (1, 'Ann', 'Oslo'), (2, 'O''Neil', 'Oslo'), (3, '50%', 'Rome'), (4, 'Di', 'Oslo'),
          (9007199254740992, 'Even', 'Rome'), (9007199254740993, 'Odd', 'Rome');
        create table pets (id int primary key, owner bigint, foreign key (owner) references people (id));
        insert into pets values (1, 1);
        create table kinds (id int, flag boolean, ${KINDS[dialect]})`);
    });
    afterAll(() => db?.remove());

    test('a value is bound whatever quotes or comments surround its placeholder', async () => {
      const app = await serve(`${PERSON} type Query {
        bare(q: String): [Person] ${sql("select * from people -- it's {args.gone}\nwhere /* ' ? $1 */ name = {args.q};")}
        quoted(q: String): [Person] ${sql("select * from people where name = '{args.q}'")}
        like(q: String): [Person] ${sql("select * from people where name like '%{args.q}%'")}
        optional(q: String): Int ${sql('select count(*) from people where {args.q} is null or name = {args.q}')}
        braces: String ${sql(`select concat('{1,2}', '{"a":{"b":1}}', '{{args.q}}', '?')`)} }`);
      const ask = (q) =>
        app.data('query($q: String) { bare(q: $q) { id } quoted(q: $q) { id } like(q: $q) { id } optional(q: $q) }', {
          q,
        });
      const two = [{ id: '2' }];
      expect(await ask("O'Neil")).toEqual({ bare: two, quoted: two, like: two, optional: 1 });
      expect(await ask("\\' or 1=1 -- ")).toEqual({ bare: [], quoted: [], like: [], optional: 0 });
      expect((await ask('%')).like).toEqual([{ id: '3' }]);
      expect(await ask(null)).toEqual({ bare: [], quoted: [], like: [], optional: 6 });
      expect(await app.data('{ braces }')).toEqual({ braces: '{1,2}{"a":{"b":1}}{args.q}?' });
      expect(app.logs.filter(({ level }) => level === 'warn' || level === 40)).toEqual([]);
    });

    test('a large list and large JSON are bound whole, and a large result comes back whole', async () => {
      const [inList, inJson] = isPostgres
        ? ['({args.notes}::text[])[20000]', '{args.doc}::json->>19999']
        : ["json_value({args.notes | array}, '$[19999]')", "json_value({args.doc}, '$[19999]')"];
      const many = isPostgres ? 'select generate_series(1, 30000)' : 'select seq from seq_1_to_30000';
      const app = await serve(`type Query { many: [Int] ${sql(many)}
        inList(notes: [String]): String ${sql(`select ${inList}`)} inJson(doc: JSON): String ${sql(`select ${inJson}`)} }`);
      const notes = Array.from({ length: 20_000 }, (_, index) => `"é" ${index}`);
      const query = 'query ($notes: [String], $doc: JSON) { inList(notes: $notes) inJson(doc: $doc) many }';
      const data = await app.data(query, { notes, doc: notes });
      expect([data.inList, data.inJson]).toEqual(['"é" 19999', '"é" 19999']);
      expect([data.many.length, data.many.at(-1)]).toEqual([30_000, 30_000]);
    });

    test('a list is a value for each item, and may be empty', async () => {
      const app = await serve(`type Query {
        among(ids: [ID]): [String] ${sql('select name from people where id in ({args.ids}) order by id')}
        others(ids: [ID]): Int ${sql('select count(*) from people where id not in ( {args.ids} ) and id > 0')}
        pairs(of: [[String]]): [ID] ${sql('select id from people where (name, city) in ({args.of})')} }`);
      expect(
        await app.data(`{ a: among(ids: [1, "9007199254740993"]) b: among(ids: []) c: others(ids: [1]) d: others(ids: [])
          e: pairs(of: [["Ann", "Oslo"], ["Di", "Rome"]]) f: pairs(of: []) }`),
      ).toEqual({ a: ['Ann', 'Odd'], b: [], c: 5, d: 6, e: ['1'], f: [] });
    });

    test.each([
      ['Pacific/Kiritimati', undefined],
      ['America/Los_Angeles', 'UTC+2'],
      ['UTC', 'Asia/Tokyo'],
    ])('values go in and come out exactly on a host in %s, with the zone %s', async (hostZone, zone) => {
      const before = process.env.TZ;
      process.env.TZ = hostZone;
      onTestFinished(() => (before === undefined ? delete process.env.TZ : Object.assign(process.env, { TZ: before })));
      await db.run('delete from kinds');
      const fields =
        'flag: Boolean big: BigInt exact: Decimal day: Date wall: DateTime instant: DateTime doc: JSON raw: Bytes ratio: Float';
      const columns = fields.match(/\w+(?=:)/g);
      const lookup = (column) =>
        sql(
          `select ${column}, big from kinds where ${column} in ({keys})`,
          `batch: { key: "{args.is}", match: "${column}" }`,
        );
      const app = await serve(
        `type Kinds { ${fields} clock: String @from(path: "wall") } input KindsInput { ${fields} }
        type Query { kinds: Kinds ${sql('select * from kinds')} byRaw(is: Bytes): ID ${lookup('raw')}
          byInstant(is: DateTime): ID ${lookup('instant')} }
        type Mutation { add(input: KindsInput): Int
          ${sql(`insert into kinds (${columns}) values (${columns.map((column) => `{args.input.${column}}`)})`)} }`,
        { options: { zone } },
      );
      const input = {
        flag: true,
        big: '-9223372036854775807',
        exact: '1.20000000000000000001',
        day: '2024-03-01',
        wall: '2024-03-01T00:30:00.123Z',
        instant: '2024-07-01T23:30:00.456Z',
        raw: 'AP8nXA==',
        ratio: 0.1,
      };
      const literals = Object.entries(input).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
      await app.data(`mutation { add(input: { ${literals}, doc: [{ n: 9007199254740993 }] }) }`);
      const { data, text } = await app.graphql(`{ kinds { ${columns} clock }
        byRaw(is: "${input.raw}") byInstant(is: "${input.instant}") }`);
      expect(data).toMatchObject({ kinds: input, byRaw: input.big, byInstant: input.big });
      expect(text).toMatch(/"doc":\[\{"n":"?9007199254740993/);
      const hour = { 'UTC+2': '02', 'Asia/Tokyo': '09' }[zone] ?? '00';
      expect(data.kinds.clock).toBe(`2024-03-01 ${hour}:30:00.123`);
    });

    test.runIf(isPostgres)('arrays are exact in both directions, also those of an enum', async () => {
      await db.run("create type mood as enum ('up', 'down')");
      const app = await serve(`type Arrays { exact: [Decimal] days: [[Date]] moods: [String] has: Boolean }
        type Query { echo(texts: [String]): [String] ${sql('select {args.texts}::text[]')}
          any(ids: [ID]): Int ${sql('select count(*) from people where id = any({args.ids})')}
          arrays: Arrays ${sql(`select '{0.10000000000000000001,NULL}'::numeric[] exact, '{{2024-03-01},{2024-03-02}}'::date[] as days,
            '{up,down}'::mood[] moods, '{"a":1}'::jsonb ? 'a' has`)} }`);
      const texts = ['a,"b"', 'NULL', null, '\\{', ''];
      expect(
        await app.data(
          'query($texts: [String]) { echo(texts: $texts) any(ids: [1, 2]) arrays { exact days moods has } }',
          { texts },
        ),
      ).toEqual({
        echo: texts,
        any: 2,
        arrays: {
          exact: ['0.10000000000000000001', null],
          days: [['2024-03-01'], ['2024-03-02']],
          moods: ['up', 'down'],
          has: true,
        },
      });
    });

    test('a hundred parents make one statement, by a single or a composite key', async () => {
      const app = await serve(
        `${PERSON} type Query { orders: [Order] @rest(source: "api", get: "/orders") }
        type Order {
          buyer: Person ${sql('select * from people where id in ({keys})', 'batch: { key: "{parent.who}", match: "id" }')}
          ann: ID ${sql('select id, name, city from people where (name, city) in ({keys})', 'batch: { key: ["Ann", "{parent.city}"], match: ["name", "city"] }')} }`,
        { service: () => Array.from({ length: 100 }, (_, who) => ({ who, city: who === 1 ? 'Oslo' : `c${who}` })) },
      );
      const { orders } = await app.data('{ orders { buyer { name } ann } }');
      expect(orders.slice(0, 2)).toEqual([
        { buyer: null, ann: null },
        { buyer: { name: 'Ann' }, ann: '1' },
      ]);
      expect(await countCalls(app)).toBe(2);
    });

    test('a read with some hundred values is still made once for all who ask', async () => {
      const app = await serve(
        `type Query { count(ids: [Int]): Int ${sql('select count(*) from pets where id in ({args.ids})')} }`,
      );
      const ids = Array.from({ length: 600 }, (_, index) => index);
      const query = 'query ($ids: [Int]) { a: count(ids: $ids) b: count(ids: $ids) }';
      expect(await app.data(query, { ids })).toEqual({ a: 1, b: 1 });
      expect(await countCalls(app)).toBe(1);
    });

    test('a key that its column cannot hold is refused, and spoils no other in its batch', async () => {
      const app = await serve(`${PERSON} type Query {
        person(id: ID): Person ${sql('select * from people where id in ({keys})', 'batch: { key: "{args.id}", match: "id" }')} }`);
      const result = await app.graphql('{ a: person(id: "1abc") { name } b: person(id: 4) { name } }');
      expect([result.data, errorCodes(result)]).toEqual([{ a: null, b: { name: 'Di' } }, ['BAD_USER_INPUT']]);
    });

    test('a field that takes one row or one column refuses several', async () => {
      const app = await serve(`${PERSON} type Query { rows: Person ${sql('select * from people')}
        columns: String ${sql('select name, city from people where id = 1')}
        clash: Person ${sql('select a.id, b.id from people a, people b where a.id = 1 and b.id = 2')}
        none: Person ${sql('select * from people where id = 0')} }`);
      const result = await app.graphql('{ rows { id } columns clash { id } none { id } }');
      expect(errorCodes(result)).toEqual(Array(3).fill('BAD_UPSTREAM_DATA'));
    });

    test('a write gives its rows or its count, and a violated constraint gives a code and no SQL', async () => {
      const app = await serve(`${PERSON} type Query { ready: Int } type Mutation {
        add(id: ID, name: String): Person ${sql('insert into people (id, name) values ({args.id}, {args.name}) returning *')}
        move(id: ID, city: String): Int
          ${sql('update people set city = case when {args.city | given} then {args.city} else city end where id = {args.id}')}
        adopt(owner: ID): Boolean ${sql('insert into pets values (2, {args.owner})')}
        remove(id: ID): Boolean ${sql('delete from people where id = {args.id}')} }`);
      expect(
        await app.data('mutation { add(id: 7, name: "Gus") { name } a: move(id: 7, city: "Bern") b: move(id: 7) }'),
      ).toEqual({ add: { name: 'Gus' }, a: 1, b: 1 });
      const result =
        await app.graphql(`mutation { a: add(id: 7, name: "Gus") { id } b: remove(id: 1) c: add(id: 8) { id }
        d: add(id: 8, name: "bad") { id } e: add(id: 8, name: "far too long") { id } f: adopt(owner: 99) g: remove(id: "7x") }`);
      expect(errorCodes(result)).toEqual(['CONFLICT', 'CONFLICT', ...Array(5).fill('BAD_USER_INPUT')]);
      expect(result.text).not.toMatch(/people|pets|insert|constraint/i);
      expect(await db.run('select city from people where id = 7')).toEqual([{ city: 'Bern' }]);
      expect(await app.data('mutation { a: remove(id: 7) b: remove(id: 7) }')).toEqual({ a: true, b: false });
    });

    test.each([
      [['id'], ['Ann', "O'Neil", '50%', 'Di', 'Even', 'Odd']],
      [
        ['city desc', 'id'],
        ['50%', 'Even', 'Odd', 'Ann', "O'Neil", 'Di'],
      ],
      [
        ['city desc', 'id desc'],
        ['Odd', 'Even', '50%', 'Di', "O'Neil", 'Ann'],
      ],
    ])('a connection by %j gives each row once', async (keyset, expected) => {
      const app = await serve(`${PERSON} ${PAGES} type Query {
        people(first: Int, after: String): PersonConnection ${sql('select * from people', `keyset: ${JSON.stringify(keyset)}`)} }`);
      const query =
        'query($after: String) { people(first: 1, after: $after) { nodes { name } pageInfo { hasNextPage endCursor } } }';
      const seen = [];
      let pageInfo = { hasNextPage: true };
      while (pageInfo.hasNextPage && seen.length < 9) {
        const { people } = await app.data(query, { after: pageInfo.endCursor });
        seen.push(...names(people.nodes));
        pageInfo = people.pageInfo;
      }
      expect(seen).toEqual(expected);
      expect(errorCodes(await app.graphql(query, { after: 'nonsense' }))).toEqual(['BAD_USER_INPUT']);
    });

    test('the connections of many parents share a statement, and one that would skip a row is an error', async () => {
      const app = await serve(
        `${PERSON} ${PAGES} type Query { cities: [City] @rest(source: "api", get: "/cities")
          tied(first: Int, after: String): PersonConnection ${sql('select * from people', 'keyset: "city"')} }
        type City { people(first: Int, after: String): PersonConnection
          ${sql('select * from people where city in ({keys})', 'keyset: "id", batch: { key: "{parent.name}", match: "city" }')} }`,
        { service: () => [{ name: 'Oslo' }, { name: 'Rome' }, { name: 'Bonn' }] },
      );
      const { cities } = await app.data('{ cities { people(first: 2) { nodes { name } pageInfo { hasNextPage } } } }');
      expect(cities.map(({ people }) => [names(people.nodes), people.pageInfo.hasNextPage])).toEqual([
        [['Ann', "O'Neil"], true],
        [['50%', 'Even'], true],
        [[], false],
      ]);
      expect(await countCalls(app)).toBe(1);
      expect(errorCodes(await app.graphql('{ tied(first: 1) { nodes { id } } }'))).toEqual(['BAD_UPSTREAM_DATA']);
    });
  });

test.each([
  ['postgres', 'select "{args.q}" from t', 'cannot be bound inside'],
  ['postgres', 'select $x$ {args.q} $x$', 'cannot be bound inside'],
  ['postgres', "select E'\\' {args.q}'", 'cannot be bound inside'],
  ['postgres', "select interval '{args.q} days'", 'takes only a constant'],
  ['postgres', `select '{"a": "{args.q}"}'::jsonb`, 'could change the meaning'],
  ['postgres', 'select * from t_{args.q}', 'part of a name'],
  ['postgres', 'select * from t order by {args.q} desc', 'cannot name a column'],
  ['postgres', 'select $1', 'has no value'],
  ['postgres', 'select 1; delete from t', 'one statement'],
  ['postgres', "select 'open", 'has no end'],
  ['postgres', 'select {args.p}', 'no argument "p"'],
  ['mysql', 'select `{args.q}` from t', 'cannot be bound inside'],
  ['mysql', 'select /*! {args.q} */ 1', 'cannot be bound inside'],
  ['mysql', 'select ?', 'has no value'],
])('on %s, %s is a mistake at start', async (scheme, query, words) => {
  const schema = `type Query { a(q: String): String ${sql(query)} }`;
  await expect(startGateway({ schema, datasources: { db: { sql: `${scheme}://127.0.0.1/test` } } })).rejects.toThrow(
    words,
  );
});
