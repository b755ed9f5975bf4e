import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { errorCodes } from '../../support/client.js';
import { serveProject } from '../../support/command.js';
import { findProgram } from '../../support/programs.js';
import { freePort, ownServer, until } from '../../support/servers.js';
import { subscribe } from '../../support/subscribers.js';
import { importGrpc } from './grpcService.js';

// Where Debian's golang-etcd-server-dev and the two gogo -dev packages put their files.
const GO = '/usr/share/gocode/src';
const RPC = `${GO}/go.etcd.io/etcd/etcdserver/etcdserverpb/rpc.proto`;
const INCLUDES = [`${GO}/github.com/gogo/protobuf`, `${GO}/github.com/gogo/googleapis`];
const isInstalled = findProgram('etcd') && [RPC, ...INCLUDES].every((place) => fs.existsSync(place));

const base64 = (text) => Buffer.from(text).toString('base64');
const bytes = (text) => `"${base64(text)}"`;

async function startEtcd() {
  const port = await freePort();
  const client = `http://127.0.0.1:${port}`;
  const peer = `http://127.0.0.1:${await freePort()}`;
  const server = ownServer(findProgram('etcd'), port, (dir) => [
    `--data-dir=${dir}/data`,
    `--listen-client-urls=${client}`,
    `--advertise-client-urls=${client}`,
    `--listen-peer-urls=${peer}`,
    `--initial-advertise-peer-urls=${peer}`,
    `--initial-cluster=default=${peer}`,
  ]);
  onTestFinished(server.remove);
  await server.start();
  await until(async () => expect((await fetch(`${client}/health`)).status).toBe(200));
  return { url: `grpc://127.0.0.1:${port}`, metrics: async () => (await fetch(`${client}/metrics`)).text() };
}

test.skipIf(!isInstalled && !process.env.TRESTLE_SKIP_NOTHING)(
  'an imported etcd puts, ranges, runs a transaction and feeds a subscription from a watch',
  async () => {
    const etcd = await startEtcd();
    const includes = INCLUDES.flatMap((folder) => ['--proto-path', folder]);
    const { dir } = await importGrpc([RPC, '--base-url', etcd.url, ...includes]);
    const { data, graphql, url, output } = await serveProject(dir);
    expect(output.stderr).not.toMatch(/schema\/api\.graphql.*warning/);

    const span = `key: ${bytes('app/')}, rangeEnd: ${bytes('app0')}`;
    const watch = `subscription { watch(input: { createRequest: { ${span} } }) { created events { type kv { key value } } } }`;
    const heard = subscribe('graphql-ws', url, watch);
    await until(() => expect(heard.results).toEqual([{ data: { watch: { created: true, events: [] } } }]));

    const lease = '9223372036854775807';
    const written = await data(`mutation {
      leaseGrant(input: { id: "${lease}", ttl: 600 }) { id ttl }
      a: put(input: { key: ${bytes('app/a')}, value: "AP/+", lease: "${lease}" }) { header { revision } prevKv { key } }
      b: put(input: { key: ${bytes('app/b')}, value: ${bytes('two')} }) { header { revision } }
    }`);
    expect(written).toEqual({
      leaseGrant: { id: lease, ttl: '600' },
      a: { header: { revision: '2' }, prevKv: null },
      b: { header: { revision: '3' } },
    });

    const ranged = await data(`{ range(input: { ${span}, sortOrder: DESCEND }) { count kvs { key value lease } } }`);
    expect(ranged.range).toEqual({
      count: '2',
      kvs: [
        { key: base64('app/b'), value: base64('two'), lease: '0' },
        { key: base64('app/a'), value: 'AP/+', lease },
      ],
    });

    const b = `key: ${bytes('app/b')}`;
    const swap = `mutation { txn(input: {
      compare: [{ ${b}, target: VALUE, result: EQUAL, value: ${bytes('two')} }]
      success: [{ requestTxn: { success: [{ requestDeleteRange: { ${b} } }] } }]
      failure: [{ requestRange: { ${b} } }]
    }) { succeeded responses {
      response responseRange { count } responseTxn { responses { responseDeleteRange { deleted } } }
    } } }`;
    const deleted = { responses: [{ responseDeleteRange: { deleted: '1' } }] };
    expect((await data(swap)).txn).toEqual({
      succeeded: true,
      responses: [{ response: 'RESPONSE_TXN', responseRange: null, responseTxn: deleted }],
    });
    expect((await data(swap)).txn).toEqual({
      succeeded: false,
      responses: [{ response: 'RESPONSE_RANGE', responseRange: { count: '0' }, responseTxn: null }],
    });

    await until(() =>
      expect(heard.results.flatMap((result) => result.data.watch.events)).toEqual([
        { type: 'PUT', kv: { key: base64('app/a'), value: 'AP/+' } },
        { type: 'PUT', kv: { key: base64('app/b'), value: base64('two') } },
        { type: 'DELETE', kv: { key: base64('app/b'), value: '' } },
      ]),
    );
    expect(await etcd.metrics()).toContain('\netcd_debugging_mvcc_watcher_total 1\n');
    heard.stop();
    await until(async () => expect(await etcd.metrics()).toContain('\netcd_debugging_mvcc_watcher_total 0\n'));

    const withoutKey = await graphql('mutation { put(input: { value: "YQ==" }) { header { revision } } }');
    expect(errorCodes(withoutKey)).toEqual(['BAD_USER_INPUT']);
  },
  60_000,
);
