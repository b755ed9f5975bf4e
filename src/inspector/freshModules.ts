import fs from 'node:fs';
import { createRequire, register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { type Freshness, isProjectFile } from './moduleHooks.js';

/** Node keeps the plain JavaScript that project files import. Gives a function that makes it load that afresh. */
export function createForgetter(dir: string): () => void {
  const data: Freshness = {
    project: pathToFileURL(`${fs.existsSync(dir) ? fs.realpathSync(dir) : dir}/`).href,
    trestle: new URL('..', import.meta.url).href,
    generation: new Int32Array(new SharedArrayBuffer(4)),
  };
  return () => {
    if (Atomics.add(data.generation, 0, 1) === 0) register('../inspector/moduleHooks.js', import.meta.url, { data });
    const { cache } = createRequire(import.meta.url);
    for (const file of Object.keys(cache)) if (isProjectFile(pathToFileURL(file).href, data)) delete cache[file];
  };
}
