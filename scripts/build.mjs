import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

const typescript = path.dirname(createRequire(import.meta.url).resolve('typescript/package.json'));

fs.rmSync('dist', { recursive: true, force: true });
try {
  execFileSync(process.execPath, [path.join(typescript, 'bin/tsc'), '-p', '.'], { stdio: 'inherit' });
} catch {
  process.exit(1);
}
fs.chmodSync('dist/cli/main.js', 0o755);
