import fs from 'node:fs';
import path from 'node:path';
import { resolverTypes } from '../project/resolverTypes.js';
import { CommandError } from './CommandError.js';
import { supplyTsconfig } from './tsconfig.js';

export async function types({ dir, out, check }: { dir: string; out: string; check?: boolean }): Promise<void> {
  const [text, file] = [await resolverTypes(dir), path.resolve(dir, out)];
  const saved = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n') : undefined;
  if (saved === text) return console.error(`${out} is up to date.`);
  if (check) throw new CommandError(`${out} is out of date. Run "trestle types".`);
  if (saved && !saved.includes('Written by "trestle types"'))
    throw new CommandError(`${out} was not written by this command. Remove it, or name another with --out.`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
  console.error(`wrote ${out}`);
  if (saved === undefined && supplyTsconfig(dir))
    console.error('wrote tsconfig.json\n\nTo check the code: npm install -D typescript @types/node && npx tsc');
}
