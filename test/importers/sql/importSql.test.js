import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { runCommand, serveProject, writeProject } from '../../support/command.js';
import { DATABASES } from '../../support/databases.js';

const numbered = (count, row) => Array.from({ length: count }, (_, at) => `(${row(at + 1)})`).join(', ');

const SHOP = `
  create table users (id int primary key, name varchar(20) not null, boss_id int, foreign key (boss_id) references users (id));
  create table profiles (user_id int primary key, bio text, foreign key (user_id) references users (id));
  create table orders (region varchar(2), number int, buyer_id int, seller_id int, primary key (region, number),
    foreign key (buyer_id) references users (id), foreign key (seller_id) references users (id));
  create table order_lines (id int primary key, region varchar(2), number int,
    constraint line_order foreign key (region, number) references orders (region, number));
  create table tags (word varchar(5) primary key);
  create table labels (id int primary key, tag_id varchar(5), foreign key (tag_id) references tags (word));
  insert into tags values (''), ('new'); insert into labels values (1, ''), (2, 'new');
  create view bosses as select distinct boss_id from users where boss_id is not null;
  insert into users values ${numbered(100, (id) => `${id}, 'user ${id}', ${id === 1 ? 'null' : id >> 1}`)};
  insert into profiles values (2, 'Two');
  insert into orders values ${numbered(100, (id) => `'eu', ${id}, ${id}, 1`)}, ('us', 1, 2, null);
  insert into order_lines values ${numbered(100, (id) => `${id}, 'eu', ${id}`)}, (101, 'us', 1);`;

const TICKS = "('2024-03-01 10:00:00.123', 1), ('2024-03-01 10:00:00.1234', 2), ('2024-03-01 10:00:00.123456', 3)";

const OWN_TABLES = {
  postgres: `
    create type mood as enum ('so-so', 'it''s fine'); create domain amount as numeric;
    create table samples (id bigint primary key, price amount, day date, at timestamptz, mood mood, doc jsonb, raw bytea,
      flag boolean, moods mood[], prices numeric[], grid int[][], cash money, span int4range);
    insert into samples values (9007199254740993, 0.10000000000000000001, '2024-03-01', '2024-03-01 10:00Z', 'it''s fine',
      '{"a": [1]}', '\\x00ff', true, '{so-so,NULL}', '{0.10000000000000000001}', '{{1},{2}}', 1234.5, '[1,3)');
    comment on table samples is 'One of """each""" type.'; comment on column samples.price is 'In euros.';
    create table "odd ""table"" {args.x}" ("the {key} desc" int primary key, "select" text, "a.b" int references users, a_b text);
    insert into "odd ""table"" {args.x}" values (1, 's', 2, 'other'), (2, 't', null, null);
    create table notes (id serial primary key, body text not null, mood mood not null default 'so-so', tags text[] default '{a}');
    create table tokens (id bytea primary key); create table token_uses (id int primary key, token_id bytea references tokens);
    insert into tokens values ('\\x00ff'), ('\\x00fe'); insert into token_uses values (1, '\\x00ff'), (2, '\\x00fe');
    create table ticks (at timestamp primary key, n int); insert into ticks values ${TICKS};
    create schema "old shop"; create table "old shop".users (id uuid primary key, user_id int references public.users);
    insert into "old shop".users values ('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 3);`,
  mysql: `
    set time_zone = '+00:00';
    create table samples (id bigint primary key, price decimal(30, 20) comment 'In euros.', day date, at timestamp null,
      mood enum ('so-so', 'it''s fine'), doc json, raw blob, flag boolean, bits bit(9), big int unsigned, place point)
      comment 'One of """each""" type.';
    insert into samples values (9007199254740993, 0.10000000000000000001, '2024-03-01', '2024-03-01 10:00', 'it''s fine',
      '{"a": [1]}', x'00ff', true, 257, 4294967295, point(1, 2));
    create table \`odd \`\`table\`\` {args.x}\` (\`the {key} desc\` int primary key, \`select\` text, \`a.b\` int, a_b text,
      foreign key (\`a.b\`) references users (id));
    insert into \`odd \`\`table\`\` {args.x}\` values (1, 's', 2, 'other'), (2, 't', null, null);
    create table notes (id int auto_increment primary key, body text not null, mood enum ('so-so', 'it''s fine') not null default 'so-so');
    create table ticks (at datetime(6) primary key, n int); insert into ticks values ${TICKS};
    create table tokens (id binary(2) primary key);
    create table token_uses (id int primary key, token_id binary(2), foreign key (token_id) references tokens (id));
    insert into tokens values (x'00ff'), (x'00fe'); insert into token_uses values (1, x'00ff'), (2, x'00fe');`,
};

const OWN_VALUES = {
  postgres: {
    moods: ['SO_SO', null],
    prices: ['0.10000000000000000001'],
    grid: [[1], [2]],
    cash: '1234.50',
    span: '[1,3)',
  },
  mysql: { bits: '257', big: '4294967295', place: 'POINT(1 2)' },
};

for (const { name, dialect, isInstalled, start } of DATABASES)
  describe.skipIf(!isInstalled)(`importing from ${name}`, { timeout: 60_000 }, () => {
    let database;
    let env;
    beforeAll(async () => {
      database = await start();
      env = { DB_PASSWORD: database.password, TZ: 'America/Los_Angeles' };
      await database.run(SHOP + OWN_TABLES[dialect]);
    }, 90_000);
    afterAll(() => database?.remove());

    async function imported(flags = [], files = {}) {
      const dir = writeProject(files);
      const { status, stderr } = await runCommand(dir, ['import', database.url, '--name', 'db', ...flags]);
      expect(status, stderr).toBe(0);
      return { dir, stderr, read: (file = 'schema/db.graphql') => fs.readFileSync(`${dir}/${file}`, 'utf8') };
    }

    test('the result has no mutation, no password and nothing that a strict check finds', async () => {
      const { dir, stderr, read } = await imported(['--verbose']);
      const check = await runCommand(dir, ['check', '--strict']);
      expect(check.status, check.stdout + check.stderr).toBe(0);
      expect(read()).not.toContain('Mutation');
      expect(stderr + read() + read('datasources/db.ts') + read('imports/db.lock.json')).not.toContain(
        database.password,
      );
      expect(stderr).toContain('DB_PASSWORD');
      expect(stderr).toContain('Query.bosses pages by limit and offset');
      expect(stderr).toMatch(/Sample\.(span|place) is String/);
    });

    test('values, names, keys and joins reach a client as the database has them', async () => {
      const { data, send } = await serveProject((await imported()).dir, { env });
      const expected = {
        id: '9007199254740993',
        price: '0.10000000000000000001',
        day: '2024-03-01',
        at: '2024-03-01T10:00:00.000Z',
        mood: 'IT_S_FINE',
        doc: { a: [1] },
        raw: 'AP8=',
        flag: true,
        ...OWN_VALUES[dialect],
      };
      const { sample } = await data(`{ sample(id: "9007199254740993") { ${Object.keys(expected).join(' ')} } }`);
      expect.soft(sample).toEqual(expected);

      const joined = await data(`{
        user(id: 2) { boss { id } profile { bio user { id } } usersByBoss { nodes { id } }
          ordersByBuyer { nodes { region seller { id } orderLines { nodes { id order { region } } } } } }
        order(region: "us", number: 1) { buyer { id } } nobody: user(id: 999) { id } bosses(limit: 2, offset: 1) { bossId } }`);
      expect.soft(joined).toEqual({
        user: {
          boss: { id: 1 },
          profile: { bio: 'Two', user: { id: 2 } },
          usersByBoss: { nodes: [{ id: 4 }, { id: 5 }] },
          ordersByBuyer: {
            nodes: [
              { region: 'eu', seller: { id: 1 }, orderLines: { nodes: [{ id: 2, order: { region: 'eu' } }] } },
              { region: 'us', seller: null, orderLines: { nodes: [{ id: 101, order: { region: 'us' } }] } },
            ],
          },
        },
        order: { buyer: { id: 2 } },
        nobody: null,
        bosses: [{ bossId: 2 }, { bossId: 3 }],
      });

      const page =
        'query ($after: String) { orders(first: 100, after: $after) { nodes { region } pageInfo { endCursor } } }';
      const { endCursor } = (await data(page)).orders.pageInfo;
      expect.soft((await data(page, { after: endCursor })).orders.nodes).toEqual([{ region: 'us' }]);

      const odd = await data('{ oddTableArgsXs(first: 1) { nodes { theKeyDesc select aB aB2 aBUser { id } } } }');
      expect
        .soft(odd.oddTableArgsXs.nodes)
        .toEqual([{ theKeyDesc: 1, select: 's', aB: 2, aB2: 'other', aBUser: { id: 2 } }]);

      // Only MariaDB's collation ignores case.
      const tags = await data(
        '{ labels { nodes { tag { word } } } a: tag(word: "new") { word } b: tag(word: "NEW") { word } }',
      );
      expect.soft(tags).toEqual({
        labels: { nodes: [{ tag: { word: '' } }, { tag: { word: 'new' } }] },
        a: { word: 'new' },
        b: dialect === 'mysql' ? { word: 'new' } : null,
      });

      const bytes = await data('{ token(id: "AP4=") { tokenUses { nodes { id token { id } } } } }');
      expect.soft(bytes.token.tokenUses.nodes).toEqual([{ id: 2, token: { id: 'AP4=' } }]);

      const { __type } = await data('{ __type(name: "Sample") { description fields { description } } }');
      expect.soft([__type.description, __type.fields[1].description]).toEqual(['One of """each""" type.', 'In euros.']);

      if (dialect === 'postgres')
        expect(await data('{ oldShopUser(id: "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11") { user { id } } }')).toEqual({
          oldShopUser: { user: { id: 3 } },
        });

      async function calls() {
        const { text } = await send('GET', '/metrics');
        const counts = text.match(/(?<=^trestle_upstream_duration_seconds_count\S* )\d+/gm);
        return counts.reduce((sum, count) => sum + Number(count), 0);
      }
      const before = await calls();
      const { orders } = await data('{ orders { nodes { buyer { id } orderLines(first: 1) { nodes { id } } } } }');
      expect(orders.nodes.map(({ buyer, orderLines }) => buyer.id - orderLines.nodes[0].id)).toEqual(
        Array(100).fill(0),
      );
      expect((await calls()) - before).toBe(3);
    });

    test('a key with microseconds finds its own row, however it is spelled', async () => {
      const { dir, stderr } = await imported(['--only', 'ticks', '--verbose']);
      expect(stderr).toContain('Tick.at is String');
      const { data } = await serveProject(dir, { env });
      const { nodes } = (await data('{ ticks { nodes { at n } } }')).ticks;
      const keys = [...nodes.map(({ at }) => at), '2024-03-01T10:00:00.12340', '2024-03-01 10:00:00.123457'];
      const found = await data(`{ ${keys.map((at, index) => `k${index}: tick(at: "${at}") { n }`).join(' ')} }`);
      expect(Object.values(found)).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }, { n: 2 }, null]);
    });

    test('--mutations writes rows, and leaves what is not given to its default or as it is', async () => {
      const { dir } = await imported(['--mutations']);
      const check = await runCommand(dir, ['check', '--strict']);
      expect(check.status, check.stdout + check.stderr).toBe(0);
      const { data } = await serveProject(dir, { env });
      const { createNote } = await data(`mutation { createNote(input: { body: "it's" }) { id body mood } }`);
      expect(createNote).toEqual({ id: 1, body: "it's", mood: 'SO_SO' });
      await data(
        `mutation { updateNote(id: 1, input: { mood: IT_S_FINE }) ${dialect === 'postgres' ? '{ id }' : ''} }`,
      );
      expect(await database.run('select body, mood from notes')).toEqual([{ body: "it's", mood: "it's fine" }]);
      expect(await data('mutation { a: deleteNote(id: 1) b: deleteNote(id: 1) }')).toEqual({ a: true, b: false });

      const values = { price: '0.10000000000000000001', day: '2024-03-01', doc: [{ a: 1 }], raw: 'AP8=' };
      const input = { ...values, id: '9007199254740995', at: '2024-03-01T10:00:00.000Z', flag: false };
      if (dialect === 'postgres') Object.assign(input, OWN_VALUES.postgres);
      const create = `mutation ($input: CreateSampleInput!) { createSample(input: $input) { ${Object.keys(input).join(' ')} } }`;
      expect((await data(create, { input })).createSample).toEqual(input);
    });

    test('chosen tables keep clear of the names in the project, and an update keeps its edits', async () => {
      await database.run('create table pets (id int primary key, name text)');
      const files = { 'schema/own.graphql': 'type User { id: ID } type Query { user: User }' };
      const except = dialect === 'postgres' ? ['orders', 'old shop.*'] : ['orders'];
      const { dir, stderr, read } = await imported(['--only', 'users', 'pets', 'order*', '--except', ...except], files);
      expect(
        read()
          .match(/^type \w+(?<!Edge|Connection|Info) /gm)
          .sort(),
      ).toEqual(['DbUser', 'OrderLine', 'Pet', 'Query'].map((type) => `type ${type} `));
      expect(read()).toContain('dbUser(id: Int!): DbUser');
      expect(stderr).toContain('The foreign key line_order of order_lines has no field, since orders is not imported.');

      writeProject(
        { 'schema/db.graphql': read().replace('  name: String!\n', '  name: String! @authenticated\n') },
        dir,
      );
      await database.run(
        'alter table pets add owner_id int; alter table pets add foreign key (owner_id) references users (id)',
      );
      const update = await runCommand(dir, ['import', '--update', 'db'], { env });
      expect(update.status, update.stderr).toBe(0);
      expect(read()).toContain('name: String! @authenticated');
      expect(read()).toContain('owner: DbUser');
      expect(read()).not.toContain('Sample');
    });

    test('a refused password is not shown, and nothing is written', async () => {
      const dir = writeProject();
      const url = database.url.replace(database.password, 'not-the-word');
      const { status, stderr } = await runCommand(dir, ['import', url, '--name', 'db']);
      expect(status).toBe(1);
      expect(stderr).toMatch(/127\.0\.0\.1:\d+\/test: .*(authentication failed|Access denied)/);
      expect(stderr).not.toContain('not-the-word');
      expect(fs.readdirSync(dir)).toEqual([]);
    });
  });
