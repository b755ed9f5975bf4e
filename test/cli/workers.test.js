import { once } from 'node:events';
import http from 'node:http';
import { expect, test } from 'vitest';
import { serveProject, writeProject } from '../support/command.js';
import { until } from '../support/servers.js';
import { startService } from '../support/service.js';

async function serve(...flags) {
  const held = [];
  const service = await startService((_, response) => void held.push(response));
  const dir = writeProject({
    'schema/a.graphql': 'type Query { pid: Int } type Mutation { pay: JSON @rest(source: "api", post: "/") }',
    'resolvers/a.mjs': 'export default { Query: { pid: () => process.pid } };',
    'datasources/api.mjs': `export default { baseUrl: '${service.url}' };`,
  });
  return { held, ...(await serveProject(dir, { args: ['serve', ...flags] })) };
}

/** On a new connection, which the next worker gets. */
async function pidAt(url, signal) {
  const [response] = await once(
    http.get(`${url}/graphql?query={pid}`, { agent: false, signal, headers: { 'apollo-require-preflight': '1' } }),
    'response',
  );
  return JSON.parse((await response.toArray()).join('')).data.pid;
}

test.each([[[]], [['--workers', '2']]])(
  'on SIGTERM, serve %j refuses new connections, finishes its write and exits with 0',
  async (flags) => {
    const { url, held, child, data } = await serve(...flags);
    const [answer, closed] = [data('mutation { pay }'), once(child, 'close')];
    await until(() => expect(held).toHaveLength(1));
    child.kill('SIGTERM');
    // A connection that Node hands to the last worker just as it closes is left open until the process ends.
    await until(() => expect(pidAt(url, AbortSignal.timeout(1000))).rejects.toThrow(/ECONNREFUSED/));
    held[0].end('{}');
    expect([await answer, (await closed)[0]]).toEqual([{ pay: {} }, 0]);
  },
);

test('workers share the port and their metrics, say what needs Redis, and are replaced', async () => {
  const { url, output, send, child } = await serve('--workers', '2');
  const pids = new Set();
  for (let n = 0; n < 6; n++) pids.add(await pidAt(url));
  expect(pids.size).toBe(2);
  expect(output.stderr).toMatch(/without "redis".*Rate limits.*idempotency/);
  expect((await send('GET', '/metrics')).text).toMatch(/trestle_operation_duration_seconds_count\{.*\} 6\n/);
  process.kill([...pids][0], 'SIGKILL');
  await until(() => expect(output.stderr).toContain('Starting another'));
  await until(async () => expect(pids).not.toContain(await pidAt(url)));
  child.kill('SIGTERM');
  await once(child, 'close');
});
