// Usage: npm run bench -- [PART...] [--rounds 5] [--seconds 3] [--only SERVER,...] [--workloads NAME,...] [--minutes 10]
import os from 'node:os';
import { parseArgs } from 'node:util';
import { stopAll } from './support/processes.mjs';

// The soak takes ten minutes, so it runs only when it is named.
const USUAL = ['throughput', 'apollo', 'route', 'rows', 'dashboard', 'commands', 'upload'];
const PARTS = [...USUAL, 'soak'];

const defaults = { rounds: '5', seconds: '3', minutes: '10', only: '', workloads: '' };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: Object.fromEntries(
    Object.entries(defaults).map(([name, value]) => [name, { type: 'string', default: value }]),
  ),
});
const unknown = positionals.find((part) => !PARTS.includes(part));
if (unknown || os.availableParallelism() < 2) {
  console.error(unknown ? `No part "${unknown}". There are: ${PARTS.join(', ')}.` : 'The benchmark needs two cores.');
  process.exit(2);
}

process.on('SIGINT', () => stopAll().then(() => process.exit(130)));
console.log(`${os.cpus()[0].model}, ${os.availableParallelism()} cores, Node.js ${process.versions.node}`);
for (const part of positionals.length > 0 ? positionals : USUAL) {
  console.log(`\n## ${part}\n`);
  const { default: measure } = await import(`./parts/${part}.mjs`);
  await measure({ ...values, rounds: Number(values.rounds), seconds: Number(values.seconds) }).finally(stopAll);
}
