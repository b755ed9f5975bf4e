// Usage: node bench/run.mjs [PART...] [WORKLOAD...] [--quick] [--rounds N] [--seconds S] [--warmup S] [--only SERVER,...]
// docs/performance.md describes the parts and the options.
import os from 'node:os';
import { parseArgs } from 'node:util';
import { STALLS } from './stalls/kinds.mjs';
import { BACKENDS } from './support/backends.mjs';
import { CAN_PIN, stopAll } from './support/processes.mjs';
import { SERVERS } from './support/servers.mjs';
import { SHAPES, WORKLOADS } from './support/workloads.mjs';

// The soak takes ten minutes and the other two need databases, so they run only when they are named.
const USUAL = ['throughput', 'shapes', 'log', 'route', 'collect', 'rows', 'dashboard', 'commands', 'upload'];
const PARTS = [...USUAL, 'backends', 'stalls', 'soak'];
const WORKLOADS_OF_PART = { throughput: WORKLOADS, shapes: SHAPES, log: WORKLOADS, backends: BACKENDS, stalls: STALLS };
const FULL = { rounds: 11, seconds: 0.5, warmup: 30, minutes: 10 };
const QUICK = { rounds: 1, seconds: 0.5, warmup: 0.5, minutes: 1 };

function refuse(message) {
  console.error(message);
  process.exit(2);
}

function readArguments() {
  const text = { type: 'string' };
  const options = { quick: { type: 'boolean' }, only: text, rounds: text, seconds: text, warmup: text, minutes: text };
  try {
    return parseArgs({ allowPositionals: true, options });
  } catch (error) {
    refuse(error.message);
  }
}

function requireKnown(names, known, kind) {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) refuse(`No ${kind} "${unknown}". There are: ${known.join(', ')}.`);
}

const { values, positionals } = readArguments();
const named = positionals.filter((name) => PARTS.includes(name));
const parts = positionals.length > 0 ? named : USUAL;
const workloads = positionals.filter((name) => !PARTS.includes(name));
const workloadsOf = (part) => Object.keys(WORKLOADS_OF_PART[part] ?? {});
requireKnown(workloads, [...new Set([...PARTS, ...parts.flatMap(workloadsOf)])], 'part or workload');

const options = { ...(values.quick ? QUICK : FULL), only: values.only?.split(',') };
requireKnown(options.only ?? [], Object.keys(SERVERS), 'server');
for (const name of Object.keys(FULL)) {
  options[name] = Number(values[name] ?? options[name]);
  if (!(options[name] > 0)) refuse(`--${name} takes a number above 0, not "${values[name]}".`);
}
if (os.availableParallelism() < 2) refuse('The benchmark needs two cores.');

process.on('SIGINT', () => stopAll().then(() => process.exit(130)));
process.on('SIGTERM', () => stopAll().then(() => process.exit(143)));
console.log(`${os.cpus()[0].model}, ${os.availableParallelism()} cores, Node.js ${process.versions.node}`);
if (!CAN_PIN) console.log('There is no taskset, so the servers share their cores with the load.');
for (const part of parts) {
  console.log(`\n## ${part}\n`);
  const { default: measure } = await import(`./parts/${part}.mjs`);
  const chosen = workloads.filter((name) => workloadsOf(part).includes(name));
  await measure({ ...options, workloads: chosen.length > 0 ? chosen : undefined }).finally(stopAll);
}
