import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

/** The server under test has one core. Its load and its services share the other. */
export const [SERVER_CORE, OTHER_CORE] = ['0', '1'];
export const inRepository = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
export const TRESTLE = inRepository('dist/cli/main.js');

const [children, folders] = [new Set(), []];

export function scratchFolder() {
  folders.push(fs.mkdtempSync(path.join(os.tmpdir(), 'trestle-bench-')));
  fs.chmodSync(folders.at(-1), 0o755);
  return folders.at(-1);
}

export function launch(core, command, options) {
  const child = spawn('taskset', ['-c', core, ...command], { stdio: 'ignore', ...options });
  children.add(child);
  return child.on('exit', () => children.delete(child));
}

export async function stop(child) {
  if (children.has(child) && child.kill()) await once(child, 'exit');
}

export async function stopAll() {
  await Promise.all([...children].map(stop));
  for (const folder of folders.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
}

export async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function untilListening(port, child) {
  for (let tries = 0; tries < 4000 && children.has(child); tries++) {
    const socket = net.connect(port, '127.0.0.1');
    const isUp = await once(socket, 'connect').then(
      () => true,
      () => false,
    );
    socket.destroy();
    if (isUp) return;
    await sleep(5);
  }
  throw new Error(`This did not start: ${child.spawnargs.slice(3).join(' ')}`);
}

/** Starts a Node server that reads PORT. Its log is written, to the null device. */
export async function startServer(args, env, core = SERVER_CORE) {
  const port = env?.PORT ?? (await freePort());
  const child = launch(core, [process.execPath, ...args], {
    env: { ...process.env, NODE_ENV: 'production', ...env, PORT: port },
  });
  await untilListening(port, child);
  return { child, port, url: `http://127.0.0.1:${port}` };
}

export const startTrestle = (dir, env) => startServer([TRESTLE, 'serve', '--dir', inRepository(dir)], env);

/** VmRSS is the memory now, and VmHWM its peak. */
export function megabytes({ pid }, name = 'VmHWM') {
  return Math.round(fs.readFileSync(`/proc/${pid}/status`, 'utf8').match(`${name}:\\s*(\\d+)`)[1] / 1024);
}
