import fs from 'node:fs';
import { expect } from 'vitest';
import { runCommand, serveProject, writeProject } from '../support/command.js';
import { startService } from '../support/service.js';

/** Imports the first of `files` as the source "api", and serves the result in front of a real service. */
export async function importAndServe(files, answer, env) {
  const service = await startService(answer);
  const texts = Object.entries(files).map(([name, each]) => [
    name,
    each.constructor === Object ? JSON.stringify(each) : each,
  ]);
  const dir = writeProject(Object.fromEntries(texts));
  const { status, stderr } = await runCommand(dir, ['import', texts[0][0], '--name', 'api', '--base-url', service.url]);
  expect(status, stderr).toBe(0);
  const sdl = fs.readFileSync(`${dir}/schema/api.graphql`, 'utf8');
  const served = await serveProject(dir, { env });
  expect(served.output.stderr).not.toMatch(/schema\/api\.graphql.*warning/);
  return { ...served, calls: service.calls, sdl, stderr, dir };
}
