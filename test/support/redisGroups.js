import fs from 'node:fs';
import path from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished } from 'vitest';
import { findProgram } from './programs.js';
import { freePort, ownServer, until } from './servers.js';

const FAILURE_MS = 1000;
export const LOGIN = { username: 'gateway', password: 'data/p@ss-word' };
export const SENTINEL_PASSWORD = 'watch/p@ss-word';
const ADMIN_PASSWORD = 'admin-word';

const DATA_SETTINGS = [
  'save ""',
  'repl-diskless-sync-delay 0',
  `requirepass ${ADMIN_PASSWORD}`,
  `masterauth ${ADMIN_PASSWORD}`,
  `user ${LOGIN.username} on >${LOGIN.password} ~* &* +@all -@dangerous +info`,
];

/** One process for the length of a test, and a client to it. With `tls` it asks for a client's certificate too. */
async function startNode(settings, { tls, flags = [], password = ADMIN_PASSWORD }) {
  const port = await freePort();
  const server = ownServer(findProgram('redis-server'), port, (dir) => [path.join(dir, 'redis.conf'), ...flags]);
  const secure = ['port 0', `tls-port ${port}`, 'tls-replication yes', 'tls-cluster yes'];
  const files = ['tls-cert-file cert', 'tls-key-file key', 'tls-ca-cert-file ca'];
  const lines = ['bind 127.0.0.1', ...(tls ? [...secure, ...files] : [`port ${port}`]), ...settings];
  for (const [name, text] of Object.entries({ ...tls, 'redis.conf': lines.join('\n') }))
    fs.writeFileSync(path.join(server.dir, name), text);
  onTestFinished(server.remove);
  await server.start();
  const admin = new Redis({ host: '127.0.0.1', port, password, tls, protocol: 2 }).on('error', () => {});
  onTestFinished(() => admin.disconnect());
  return { ...server, port, admin };
}

const urlOf = ({ port }, tls, login = '') => `${tls ? 'rediss' : 'redis'}://${login}127.0.0.1:${port}`;

/** A replica that has only just synchronized is sent nothing until its first acknowledgement. */
async function untilReplicating(primary) {
  await until(async () => {
    expect(await primary.admin.info('replication')).toContain('state=online');
    await primary.admin.publish('probe', '');
    expect(await primary.admin.wait(1, 100)).toBe(1);
  });
}

/** A primary, its replica and a Sentinel, each with a password. `redis` is the gateway's option for them. */
export async function startSentinels({ tls } = {}) {
  const primary = await startNode(DATA_SETTINGS, { tls });
  const replica = await startNode([...DATA_SETTINGS, `replicaof 127.0.0.1 ${primary.port}`], { tls });
  await untilReplicating(primary);
  const settings = [
    `requirepass ${SENTINEL_PASSWORD}`,
    `sentinel monitor main 127.0.0.1 ${primary.port} 1`,
    `sentinel auth-pass main ${ADMIN_PASSWORD}`,
    `sentinel down-after-milliseconds main ${FAILURE_MS}`,
    'sentinel failover-timeout main 3000',
  ];
  const sentinel = await startNode(settings, { tls, flags: ['--sentinel'], password: SENTINEL_PASSWORD });
  await until(async () => expect((await sentinel.admin.sentinel('replicas', 'main')).flat()).toContain('ok'));
  const login = `:${encodeURIComponent(SENTINEL_PASSWORD)}@`;
  // The first Sentinel in the list is one that is down.
  const sentinels = [{ port: await freePort() }, sentinel].map((each) => urlOf(each, tls, login));
  return {
    redis: { sentinels, name: 'main', ...LOGIN, tls },
    primaries: [primary],
    primary,
    replica,
    ownerOf: async () => primary,
  };
}

/** Three shards. `primary` is that of the jobs, and has a `replica` if one is asked for. */
export async function startCluster({ tls, hasReplica = false } = {}) {
  const nodes = [];
  while (nodes.length < (hasReplica ? 4 : 3)) {
    const bus = await freePort();
    const settings = ['cluster-enabled yes', `cluster-port ${bus}`, `cluster-node-timeout ${FAILURE_MS}`];
    nodes.push({ ...(await startNode([...DATA_SETTINGS, ...settings], { tls })), bus });
  }
  const primaries = nodes.slice(0, 3);
  const share = Math.ceil(16_384 / 3);
  for (const [index, { admin }] of primaries.entries()) {
    await admin.cluster('SET-CONFIG-EPOCH', index + 1);
    await admin.cluster('ADDSLOTSRANGE', index * share, Math.min((index + 1) * share, 16_384) - 1);
  }
  for (const [index, { admin }] of nodes.entries())
    for (const { port, bus } of nodes.slice(0, index)) await admin.cluster('MEET', '127.0.0.1', port, bus);
  const ownerOf = async (key) => primaries[Math.floor((await nodes[0].admin.cluster('KEYSLOT', key)) / share)];
  const primary = await ownerOf('{trestle}');
  const replica = nodes[3];
  if (replica) {
    await until(async () => replica.admin.cluster('REPLICATE', await primary.admin.cluster('MYID')));
    await untilReplicating(primary);
  }
  for (const { admin } of nodes)
    await until(async () => {
      expect(await admin.cluster('INFO')).toContain('cluster_state:ok');
      if (replica) expect(await admin.cluster('NODES')).toContain('slave');
    });
  const login = `${LOGIN.username}:${encodeURIComponent(LOGIN.password)}@`;
  return { redis: { cluster: [urlOf(primary, tls, login)], tls }, primaries, primary, replica, ownerOf };
}
