import assert from 'node:assert/strict';
import { request } from 'undici';
import { median, post } from '../support/load.mjs';
import { megabytes, startTrestle } from '../support/processes.mjs';
import { startUpstream } from '../support/upstream.mjs';
import { WORKLOADS } from '../support/workloads.mjs';

const COUNTS = [1000, 10_000];

export default async function rows() {
  const { url, child } = await startTrestle('bench/project', (await startUpstream()).env);
  const bodyFor = (count) => ({ query: WORKLOADS.batched.query.replace('posts', `posts(count: ${count})`) });
  for (const count of COUNTS) assert.equal((await post(`${url}/graphql`, bodyFor(count))).data.posts.length, count);
  const times = COUNTS.map(() => []);
  for (let round = 0; round < 12; round++) {
    for (const [index, count] of COUNTS.entries()) {
      // Several in a row, so that each size pays for its own garbage.
      const startedAt = performance.now();
      for (let sent = 0; sent < 20; sent++) {
        const options = {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify(bodyFor(count)),
        };
        for await (const _ of (await request(`${url}/graphql`, options)).body);
      }
      if (round > 2) times[index].push((performance.now() - startedAt) / 20);
    }
  }
  const [few, many] = times.map(median);
  console.log(
    `1,000 rows: ${few.toFixed(1)} ms. 10,000: ${many.toFixed(1)} ms (${(many / few).toFixed(1)}x). Peak ${megabytes(child)} MB.`,
  );
}
