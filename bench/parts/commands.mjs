import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { median, printTable } from '../support/load.mjs';
import { inRepository, megabytes, scratchFolder, startServer, stop, TRESTLE } from '../support/processes.mjs';

const REPORT_PEAK = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

function convert(...args) {
  const startedAt = performance.now();
  const options = { stdio: ['ignore', 'ignore', 'pipe'], encoding: 'utf8' };
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT_PEAK, TRESTLE, 'convert', ...args],
    options,
  );
  assert.equal(status, 0, stderr);
  return [performance.now() - startedAt, Math.round(stderr.match(/peak (\d+)/)[1] / 1024)];
}

async function startShop() {
  const startedAt = performance.now();
  const { child } = await startServer([TRESTLE, 'serve', '--dir', inRepository('.')], {}, '0,1');
  const result = [performance.now() - startedAt, megabytes(child)];
  await stop(child);
  return result;
}

export default async function commands({ rounds }) {
  const dir = scratchFolder();
  fs.writeFileSync(
    `${dir}/a.graphql`,
    'type Mutation { add(sku: ID!, name: String, price: Decimal, count: Int, sold: Date, active: Boolean): ID }',
  );
  const sheet = (count) => {
    const lines = Array.from(
      { length: count },
      (_, n) => `P${n},Product number ${n},${n % 500}.50,${n % 90},2024-03-${10 + (n % 18)},yes\n`,
    );
    fs.writeFileSync(`${dir}/${count}.csv`, `SKU,Name,Price,Count,Sold,Active\n${lines.join('')}`);
    return [`${dir}/${count}.csv`, '--schema', `${dir}/a.graphql`];
  };
  const jobs = {
    'The shop, until it listens': [startShop],
    "`convert`, 3 rows by the shop's route": [
      convert,
      inRepository('demo/payloads/stock.csv'),
      '--route',
      'StockImport',
      '--dir',
      inRepository('.'),
    ],
    '`convert`, 3 rows by a schema': [convert, ...sheet(3)],
    '`convert`, 10,000 rows': [convert, ...sheet(10_000)],
    '`convert`, 100,000 rows': [convert, ...sheet(100_000)],
  };
  const rows = [];
  for (const [title, [job, ...args]] of Object.entries(jobs)) {
    const runs = [];
    for (let round = 0; round < rounds; round++) runs.push(await job(...args));
    rows.push([
      title,
      (median(runs.map(([time]) => time)) / 1000).toFixed(2),
      Math.max(...runs.map(([, peak]) => peak)),
    ]);
  }
  printTable(['Command', 'Seconds', 'Peak MB'], rows);
}
