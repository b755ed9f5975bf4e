import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { trimImports } from './trimImports.mjs';

const require = createRequire(import.meta.url);
const inPackage = (name, file) => path.join(path.dirname(require.resolve(`${name}/package.json`)), file);
const PAGE = 'inspector/page';

fs.rmSync('dist', { recursive: true, force: true });
try {
  for (const project of [['.', '--emitDeclarationOnly'], [`src/${PAGE}`]])
    execFileSync(process.execPath, [inPackage('typescript', 'bin/tsc'), '-p', ...project], { stdio: 'inherit' });
} catch {
  process.exit(1);
}

// Node takes about a millisecond to load each module, which for hundreds would be much of a command's time.
// Dependencies stay outside, and what is imported on first use stays in a file of its own. As in src/, every file that
// finds another by its own URL is one folder down.
const { metafile } = await build({
  entryPoints: ['index', 'convert', 'cli/main', 'inspector/moduleHooks'].map((name) => `src/${name}.ts`),
  outdir: 'dist',
  chunkNames: 'parts/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  external: ['#csv-parse'],
  // The exception is zod, which would load ninety files, most of them translations. Its types still come from outside.
  alias: { zod: `./${path.relative('.', inPackage('zod', 'index.js'))}` },
  format: 'esm',
  platform: 'node',
  target: 'node20',
  metafile: true,
});
trimImports(Object.keys(metafile.outputs));
fs.copyFileSync(inPackage('zod', 'LICENSE'), 'dist/parts/LICENSE-zod');
fs.chmodSync('dist/cli/main.js', 0o755);

// At the package's root, since an editor's configuration names it by its path and knows nothing of "exports".
const printer = path.resolve('dist/printDirectives.js');
await build({
  entryPoints: ['src/directives/editors/printDirectives.ts'],
  outfile: printer,
  bundle: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
});
const { printDirectives } = await import(pathToFileURL(printer));
fs.writeFileSync('directives.graphql', printDirectives());
fs.rmSync(printer);

// The inspector loads nothing from elsewhere, so GraphiQL ships in the package, each part under its licence.
const scripts = Object.entries({
  react: 'umd/react.production.min.js',
  'react-dom': 'umd/react-dom.production.min.js',
  graphiql: 'dist/index.umd.js',
}).map(([name, file]) => {
  const [licence, code] = ['LICENSE', file].map((each) => fs.readFileSync(inPackage(name, each), 'utf8'));
  return `/*! ${name}\n${licence}*/\n${code.replace(/^\/\/# sourceMappingURL=.*/m, '')}`;
});
fs.writeFileSync(`dist/${PAGE}/graphiql.js`, scripts.join(';\n'));
fs.copyFileSync(inPackage('graphiql', 'dist/style.css'), `dist/${PAGE}/graphiql.css`);
for (const file of ['index.html', 'inspector.css']) fs.copyFileSync(`src/${PAGE}/${file}`, `dist/${PAGE}/${file}`);
