// The longest that /healthz waits while the gateway works on one large payload or reply.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { STALLS } from '../stalls/kinds.mjs';
import { startPostgres } from '../support/databases.mjs';
import { printHeader, printRow, whole } from '../support/load.mjs';
import {
  freePort,
  inRepository,
  launch,
  OTHER_CORE,
  startServer,
  TRESTLE,
  untilListening,
} from '../support/processes.mjs';

const BOTH_CORES = '0,1';

/** The processor time of the main thread, which other programs on the machine do not add to. Linux only. */
function busyMs({ pid }) {
  const file = `/proc/${pid}/schedstat`;
  return fs.existsSync(file) ? Number.parseInt(fs.readFileSync(file, 'utf8'), 10) / 1e6 : Number.NaN;
}

async function startServices() {
  const GRPC_PORT = await freePort();
  const files = await startServer([inRepository('bench/stalls/service.mjs')], { GRPC_PORT }, OTHER_CORE);
  const redisPort = await freePort();
  const redis = launch(OTHER_CORE, ['redis-server', '--port', String(redisPort), '--bind', '127.0.0.1', '--save', '']);
  await untilListening(redisPort, redis);
  return {
    FILES_URL: files.url,
    STORE_URL: `127.0.0.1:${GRPC_PORT}`,
    REDIS_URL: `redis://127.0.0.1:${redisPort}`,
    DB_URL: (await startPostgres()).url,
  };
}

async function send(url, { path, method, headers, body: sent, status = 200, expects }) {
  const { statusCode, body } = await request(url + path, { method, headers, body: sent });
  let start = '';
  let end = Buffer.alloc(0);
  for await (const chunk of body) {
    if (start.length < 300) start += chunk.toString('utf8', 0, 300);
    end = chunk;
  }
  const seen = `${start} … ${end.subarray(-300)}`;
  const isRight = expects === undefined ? !seen.includes('"errors"') : seen.includes(expects);
  assert.ok(statusCode === status && isRight, `${path} answered ${statusCode}: ${seen}`);
}

async function untilJobIsDone(url) {
  const metrics = async () => (await request(`${url}/metrics`)).body.text();
  while (!/outcome="done"/.test(await metrics())) await sleep(200);
}

async function longestWaits({ url, child }, work) {
  let isDone = false;
  let longest = 0;
  let longestBusy = 0;
  async function probe() {
    while (!isDone) {
      const askedAt = performance.now();
      const busyBefore = busyMs(child);
      await send(url, { path: '/healthz' });
      longest = Math.max(longest, performance.now() - askedAt);
      longestBusy = Math.max(longestBusy, busyMs(child) - busyBefore);
      await sleep(2);
    }
  }
  await Promise.all([probe(), work().finally(() => (isDone = true))]);
  return [longest, longestBusy];
}

export default async function stalls({ workloads }) {
  const env = await startServices();
  // With one core, the collector's threads would take their time from the main one.
  const gateway = await startServer([TRESTLE, 'serve', '--dir', inRepository('bench/stalls')], env, BOTH_CORES);
  printHeader(['Kind', 'Whole request, ms', 'Longest /healthz wait, ms', 'In processor time, ms']);
  for (const kind of workloads ?? Object.keys(STALLS)) {
    const large = STALLS[kind]();
    if (large.reply) await send(env.FILES_URL, { path: `/prepare/${large.reply}` });
    const { times = 1 } = large;
    const startedAt = performance.now();
    const waits = await longestWaits(gateway, async () => {
      for (let time = 0; time < times; time++) await send(gateway.url, large);
      if (large.isJob) await untilJobIsDone(gateway.url);
    });
    printRow([kind, ...[(performance.now() - startedAt) / times, ...waits].map(whole)]);
  }
}
