import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect } from '../support/client.js';
import { startService } from '../support/service.js';
import { shopFolder } from './shop.js';

function start(port) {
  const env = { ...process.env, HOST: '127.0.0.1', PORT: String(port) };
  const child = spawn(process.execPath, ['demo/start.mjs'], {
    cwd: shopFolder,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  onTestFinished(() => void child.kill());
  const demo = { child, stderr: '', status: once(child, 'close').then(([status]) => status) };
  child.stderr.setEncoding('utf8').on('data', (text) => {
    demo.stderr += text;
  });
  return demo;
}

test('the demo prints a request that works, and stops cleanly on Ctrl-C', async () => {
  const demo = start(0);
  await vi.waitFor(() => expect(demo.stderr).toContain('Ctrl-C'), { timeout: 20_000 });
  const [, url, body] = demo.stderr.match(/curl (\S+)\/graphql .* -d '(.*)'/);
  const { user } = await connect(url).data(JSON.parse(body).query);
  expect(user.orders[0].lines[0].product.name).toBe('Copper Bench');

  demo.child.kill('SIGINT');
  expect(await demo.status).toBe(0);
});

test('the demo says so and exits when its port is taken', async () => {
  const { port } = await startService();
  const demo = start(port);
  expect(await demo.status).toBe(1);
  expect(demo.stderr).toMatch(new RegExp(`${port}.* in use`));
});

test('the demo refuses a PORT that is not a port', async () => {
  const demo = start('http');
  expect(await demo.status).toBe(2);
  expect(demo.stderr).toContain('not a port number');
});
