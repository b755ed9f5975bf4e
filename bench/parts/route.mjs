import assert from 'node:assert/strict';
import { compare, post, whole } from '../support/load.mjs';
import { startTrestle } from '../support/processes.mjs';
import { startUpstream } from '../support/upstream.mjs';
import { bodyOf, WORKLOADS } from '../support/workloads.mjs';

export default async function route(options) {
  const { url } = await startTrestle('bench/project', (await startUpstream()).env);
  const targets = [
    { url: `${url}/graphql`, body: bodyOf(WORKLOADS.one) },
    { url: `${url}/user`, body: { customer: { user_id: 1 } } },
  ];
  for (const target of targets) target.answer = await post(target.url, target.body);
  assert.deepEqual(targets[1].answer, targets[0].answer.data.user);
  const [direct, routed] = await compare(targets, options);
  console.log(
    `Requests/s: ${whole(direct.rate)} on /graphql, ${whole(routed.rate)} on a route (${(routed.rate / direct.rate).toFixed(2)}x).`,
  );
}
