// `npm start`: the shop's legacy services, and `trestle dev` in front of them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { startServices } from './services.mjs';

const SAMPLE = '{ user(id: 1) { fullName totalSpent orders(limit: 2) { status total lines { product { name } } } } }';

const services = await startServices();
const gateway = spawn(process.execPath, ['dist/cli/main.js', 'dev', '--query', 'demo/dashboard.graphql'], {
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  env: { ...process.env, ...services.env },
  stdio: ['ignore', 'inherit', 'pipe'],
});

gateway.stderr.setEncoding('utf8').on('data', (text) => {
  process.stderr.write(text);
  const [, url] = /ready at (\S+)\/graphql/.exec(text) ?? [];
  if (!url) return;
  console.error(`
Open ${url}/ and run the dashboard query, or try one that joins three services:

  curl ${url}/graphql -H 'content-type: application/json' -d '${JSON.stringify({ query: SAMPLE })}'

Ctrl-C stops everything.`);
});

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => gateway.killed || gateway.kill());
const [status] = await once(gateway, 'close');
await services.close();
process.exitCode = status ?? 0;
