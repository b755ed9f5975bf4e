import assert from 'node:assert/strict';
import { compare, post, printTable, whole } from '../support/load.mjs';
import { inRepository, megabytes, startServer, startTrestle, stop } from '../support/processes.mjs';
import { startUpstream } from '../support/upstream.mjs';
import { bodyOf, WORKLOADS } from '../support/workloads.mjs';

const peer = (name) => (env) => startServer([inRepository(`bench/peers/${name}.mjs`)], env);
const SERVERS = {
  trestle: (env) => startTrestle('bench/project', env),
  apollo: peer('apollo'),
  mercurius: peer('mercurius'),
  'by-hand': peer('byHand'),
};
const chosen = (all, list) => Object.keys(all).filter((name) => list === '' || list.split(',').includes(name));

export default async function throughput(options) {
  const upstream = await startUpstream();
  const names = chosen(SERVERS, options.only);
  const rows = [];
  for (const workload of chosen(WORKLOADS, options.workloads).map((name) => WORKLOADS[name])) {
    const targets = [];
    for (const name of names) {
      const { child, url } = await SERVERS[name](upstream.env);
      const target = { child, url: `${url}/graphql`, body: bodyOf(workload) };
      target.calls = await upstream.callsMadeBy(async () => {
        target.answer = await post(target.url, target.body);
      });
      targets.push(target);
      assert.deepEqual(target.answer, targets[0].answer, `${name} answers differently`);
    }
    const results = await compare(targets, options);
    for (const [index, { child, calls, url, body, answer }] of targets.entries()) {
      assert.deepEqual(await post(url, body), answer, `${names[index]} answers differently once it is warm`);
      const { rate, p99 } = results[index];
      const ratio = index === 0 ? '' : `${(results[0].rate / rate).toFixed(2)}x`;
      rows.push([
        index === 0 ? workload.title : '',
        names[index],
        whole(rate),
        ratio,
        p99.toFixed(1),
        megabytes(child),
        calls,
      ]);
      await stop(child);
    }
  }
  printTable(['Workload', 'Server', 'Requests/s', `${names[0]} against it`, 'p99 ms', 'Peak MB', 'Calls'], rows);
}
