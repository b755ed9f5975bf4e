import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { findProgram } from './programs.js';
import { freePort, ownServer, until } from './servers.js';

const execute = promisify(execFile);
const PASSWORD = 'sesame-4711';
const NOBODY = { uid: 65534, gid: 65534 };
/** Neither server's own zone is UTC, so that a test notices a value that depends on it. */
const SERVER_ZONE = 'Asia/Kathmandu';

/** An open port is not enough: a database refuses logins while it recovers. */
async function startedDatabase(server, url, run) {
  async function start() {
    await server.start();
    await until(() => run('select 1'));
  }
  await start();
  return { ...server, start, run, url, password: PASSWORD };
}

async function runOnPostgres(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return [await client.query(text)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

function writeCertificate(dir, { cert, key }, user) {
  for (const [name, text] of Object.entries({ cert, key })) {
    fs.writeFileSync(path.join(dir, name), text, { mode: 0o600 });
    if (user) fs.chownSync(path.join(dir, name), user.uid, user.gid);
  }
}

export async function startPostgres({ tls } = {}) {
  const port = await freePort();
  const program = findProgram('postgres');
  // PostgreSQL will not run as root.
  const user = process.getuid() === 0 ? NOBODY : undefined;
  const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off', 'shared_buffers=16MB'];
  if (tls) settings.push('ssl=on', 'ssl_cert_file=../cert', 'ssl_key_file=../key');
  const flags = [...settings, `timezone=${SERVER_ZONE}`].flatMap((setting) => ['-c', setting]);
  // SIGQUIT stops it as a crash does, where SIGKILL would leave its children and its shared memory behind.
  const server = ownServer(program, port, () => ['-D', 'data', '-p', String(port), ...flags], undefined, {
    user,
    killSignal: 'SIGQUIT',
  });
  fs.writeFileSync(path.join(server.dir, 'password'), PASSWORD, { mode: 0o644 });
  if (user) fs.chownSync(server.dir, user.uid, user.gid);
  if (tls) writeCertificate(server.dir, tls, user);
  const initdb = path.join(path.dirname(fs.realpathSync(program)), 'initdb');
  const setup = ['-D', 'data', '-U', 'trestle', '--pwfile=password', '-A', 'md5', '-E', 'UTF8', '--no-locale', '-N'];
  await execute(initdb, setup, { cwd: server.dir, ...user });
  const origin = `postgres://trestle:${PASSWORD}@127.0.0.1:${port}`;
  const database = await startedDatabase(server, `${origin}/test`, (text) => runOnPostgres(`${origin}/postgres`, text));
  await database.run('create database test');
  return { ...database, run: (text) => runOnPostgres(database.url, text) };
}

async function runOnMariaDb(uri, text) {
  const connection = await mysql.createConnection({ uri, multipleStatements: true });
  try {
    const [results, fields] = await connection.query(text);
    const hasSeveral = fields?.some((each) => each === undefined || Array.isArray(each));
    const last = hasSeveral ? results.at(-1) : results;
    return Array.isArray(last) ? last : [];
  } finally {
    await connection.end();
  }
}

export async function startMariaDb({ tls } = {}) {
  const port = await freePort();
  const flagsFor = (dir) => [
    '--no-defaults',
    `--datadir=${dir}/data`,
    `--user=${os.userInfo().username}`,
    '--innodb-log-file-size=4M',
    '--innodb-buffer-pool-size=16M',
    '--innodb-flush-log-at-trx-commit=2',
    '--debug-no-sync',
    '--character-set-server=utf8mb4',
  ];
  const server = ownServer(
    findProgram('mariadbd'),
    port,
    (dir) => [
      ...flagsFor(dir),
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      '--skip-name-resolve',
      `--socket=${dir}/socket`,
      `--init-file=${dir}/setup.sql`,
      ...(tls ? [`--ssl-cert=${dir}/cert`, `--ssl-key=${dir}/key`] : []),
    ],
    () => ({ TZ: SERVER_ZONE }),
  );
  fs.writeFileSync(
    path.join(server.dir, 'setup.sql'),
    `create database if not exists test;
create user if not exists trestle@'127.0.0.1' identified by '${PASSWORD}';
grant all on *.* to trestle@'127.0.0.1' with grant option;
`,
  );
  if (tls) writeCertificate(server.dir, tls);
  await execute('mariadb-install-db', [...flagsFor(server.dir), '--skip-test-db', '--skip-name-resolve']);
  const url = `mysql://trestle:${PASSWORD}@127.0.0.1:${port}/test`;
  return startedDatabase(server, url, (text) => runOnMariaDb(url, text));
}

/**
 * `start` gives a server with an empty database at `url`, and `run(text)` for statements of the test's own.
 * Given `tls`, it takes encrypted connections too.
 */
export const DATABASES = [
  { name: 'PostgreSQL', dialect: 'postgres', isInstalled: Boolean(findProgram('postgres')), start: startPostgres },
  { name: 'MariaDB', dialect: 'mysql', isInstalled: Boolean(findProgram('mariadbd')), start: startMariaDb },
];
