import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { startServices } from '../../demo/services.mjs';
import { serveProject } from '../support/command.js';

export const shopFolder = fileURLToPath(new URL('../..', import.meta.url));
export const demoOperation = (name) => fs.readFileSync(new URL(`../../demo/${name}.graphql`, import.meta.url), 'utf8');

/** Runs the built `trestle serve` on the shop, over fresh services, for the length of one test. */
export async function startShop(options) {
  const services = await startServices(options);
  onTestFinished(services.close);
  return { ...(await serveProject(shopFolder, { env: services.env })), services };
}
