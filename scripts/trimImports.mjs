import fs from 'node:fs';
import path from 'node:path';

const BARE_IMPORT = /^import "(\.[^"]+)";\n/gm;
const NAMED_IMPORT = /^\} from "(\.[^"]+)";$/gm;

/**
 * esbuild has each entry import every chunk that it reaches, and Node resolves each of those lines afresh. This drops
 * the ones that a named import already leads to, which are most of a start's.
 */
export function trimImports(files) {
  const texts = new Map(files.map((file) => [path.resolve(file), fs.readFileSync(file, 'utf8')]));
  const besides = (file, specifier) => path.resolve(path.dirname(file), specifier);

  function reachedFrom(entry) {
    const reached = new Set([entry]);
    for (const file of reached)
      for (const [, specifier] of texts.get(file).matchAll(NAMED_IMPORT)) reached.add(besides(file, specifier));
    return reached;
  }

  for (const [file, text] of texts) {
    const reached = reachedFrom(file);
    const trimmed = text.replace(BARE_IMPORT, (line, specifier) => (reached.has(besides(file, specifier)) ? '' : line));
    fs.writeFileSync(file, trimmed);
  }
}
