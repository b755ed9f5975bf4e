import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { launch, OTHER_CORE, scratchFolder } from './processes.mjs';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const whole = (number) => Math.round(number).toLocaleString('en-US');

export function printTable(header, rows) {
  for (const cells of [header, header.map((_, index) => (index === 0 ? '---' : '--:')), ...rows])
    console.log(`| ${cells.join(' | ')} |`);
  console.log();
}

export async function post(url, body) {
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(url, init);
  const answer = await response.json();
  assert(response.ok && !answer.errors, `${url}: ${JSON.stringify(answer).slice(0, 500)}`);
  return answer;
}

/** Posts one body from 32 connections. It fails on any error, or on replies of another size than `answer`. */
export async function hammer({ url, body, answer }, seconds) {
  const script = `${scratchFolder()}/load.lua`;
  fs.writeFileSync(
    script,
    `wrk.method = "POST"
     wrk.headers["content-type"] = "application/json"
     wrk.body = [==[${JSON.stringify(body)}]==]
     function done(summary, latency)
       local e = summary.errors
       print("RESULT", summary.requests, summary.duration, latency:percentile(99), summary.bytes, e.connect + e.read + e.write + e.status + e.timeout)
     end`,
  );
  const child = launch(OTHER_CORE, ['wrk', '-t1', '-c32', `-d${seconds}s`, '--timeout', '10s', '-s', script, url], {
    stdio: 'pipe',
  });
  const [output] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  const [requests, microseconds, p99, bytes, errors] = (output.match(/RESULT\s+(.*)/) ??
    assert.fail('Is wrk installed?'))[1]
    .split(/\s+/)
    .map(Number);
  const overhead = bytes / requests - JSON.stringify(answer).length;
  assert(
    errors === 0 && overhead > 0 && overhead < 1000,
    `${url}: ${errors} errors, ${overhead} bytes of headers a reply`,
  );
  return { rate: (requests / microseconds) * 1e6, p99: p99 / 1000 };
}

/** Warms the targets up, then takes them in turn, so that a slow minute falls on all alike. Gives their medians. */
export async function compare(targets, { rounds, seconds }) {
  const runs = targets.map(() => []);
  for (const target of targets) await hammer(target, seconds);
  for (let round = 0; round < rounds; round++)
    for (const [index, target] of targets.entries()) runs[index].push(await hammer(target, seconds));
  return runs.map((each) => ({ rate: median(each.map(({ rate }) => rate)), p99: median(each.map(({ p99 }) => p99)) }));
}
