import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { launch, OTHER_CORE, processorSeconds, requireProgram, scratchFolder } from './processes.mjs';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const whole = (number) => Math.round(number).toLocaleString('en-US');
export const percent = (share) => `${Math.round(share * 100)}%`;

export const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

export function printHeader(header) {
  printRow(header);
  printRow(header.map((_, index) => (index === 0 ? '---' : '--:')));
}

export function printTable(header, rows) {
  printHeader(header);
  rows.forEach(printRow);
}

export async function post(url, body) {
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(url, init);
  const answer = await response.json();
  assert(response.ok && !answer.errors, `${url}: ${JSON.stringify(answer).slice(0, 500)}`);
  return answer;
}

const scriptFor = (body) => `
  wrk.method = "POST"
  wrk.headers["content-type"] = "application/json"
  wrk.body = [==[${JSON.stringify(body)}]==]
  function init() print("STARTED") io.stdout:flush() end
  function done(summary, latency)
    local e = summary.errors
    local errors = e.connect + e.read + e.write + e.status + e.timeout
    print("RESULT", summary.requests, summary.duration, latency:percentile(99), summary.bytes, errors)
  end`;

async function runWrk(url, body, seconds) {
  const script = `${scratchFolder()}/load.lua`;
  fs.writeFileSync(script, scriptFor(body));
  const command = ['wrk', '-t1', '-c32', `-d${Math.ceil(seconds)}s`, '--timeout', '10s', '-s', script, url];
  const wrk = launch(OTHER_CORE, command, { stdio: 'pipe' });
  let output = '';
  for (const stream of [wrk.stdout, wrk.stderr])
    stream.on('data', (chunk) => {
      output += chunk;
    });
  // wrk counts whole seconds only, but reports when it is interrupted.
  if (!Number.isInteger(seconds)) wrk.stdout.once('data', () => setTimeout(() => wrk.kill('SIGINT'), seconds * 1000));
  await once(wrk, 'close');
  const result = output.match(/RESULT\s+(.*)/) ?? assert.fail(`wrk gave no result: ${output}`);
  const [requests, microseconds, p99, bytes, errors] = result[1].split(/\s+/).map(Number);
  return { requests, elapsed: microseconds / 1e6, p99: p99 / 1000, bytes, errors };
}

/** Posts one body from 32 connections. It fails on any error, or on replies of another size than `answer`. */
async function hammer({ url, body, answer, child }, seconds) {
  const usedBefore = processorSeconds(child);
  const { requests, elapsed, p99, bytes, errors } = await runWrk(url, body, seconds);
  const busy = (processorSeconds(child) - usedBefore) / elapsed;
  assert.equal(errors, 0, `${url}: ${errors} requests failed`);
  if (requests > 0) {
    const overhead = bytes / requests - JSON.stringify(answer).length;
    assert(overhead > 0 && overhead < 1000, `${url}: replies under load are ${overhead} bytes longer than the answer`);
  }
  // Waiting in line behind the requests that wrk left unanswered keeps their work out of the next server's turn.
  assert.deepEqual(await post(url, body), answer, `${url} answers differently after load`);
  return { requests, rate: requests / elapsed, p99, busy };
}

/** V8 goes on compiling a server's code for about this many requests, on the server's own core. */
const REQUESTS_TO_WARM_UP = 20_000;

async function warmUp(target, mostSeconds) {
  let requests = 0;
  for (let left = mostSeconds; left > 0 && requests < REQUESTS_TO_WARM_UP; left -= 2)
    requests += (await hammer(target, Math.min(left, 2))).requests;
}

/** Warms the targets up, then takes them in turn, so that a slow minute falls on all alike. Gives their medians. */
export async function compare(targets, { rounds, seconds, warmup }) {
  requireProgram('wrk');
  const runs = targets.map(() => []);
  for (const target of targets) await warmUp(target, warmup);
  for (let round = 0; round < rounds; round++)
    for (const [index, target] of targets.entries()) runs[index].push(await hammer(target, seconds));
  return runs.map((each) => ({
    requests: each.reduce((sum, run) => sum + run.requests, 0),
    rates: each.map((run) => run.rate),
    rate: median(each.map((run) => run.rate)),
    p99: median(each.map((run) => run.p99)),
    busy: median(each.map((run) => run.busy)),
  }));
}

/** One result of `compare` against another, taken round by round, which a drifting machine disturbs least. */
export const ratioOf = (result, other) => median(result.rates.map((rate, round) => rate / other.rates[round]));
