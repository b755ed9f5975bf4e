import fs from 'node:fs';
import path from 'node:path';

// Trestle loads code as a bundler would. With "preserve" so does tsc, whatever package.json says of its "type".
const TSCONFIG = `{
  "compilerOptions": {
    "target": "es2023",
    "module": "preserve",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "allowImportingTsExtensions": true,
    "noEmit": true
  }
}
`;

/** Writes a tsconfig.json, unless the folder or one above it has one. Says whether it did. */
export function supplyTsconfig(dir: string): boolean {
  for (let folder = path.resolve(dir); ; folder = path.dirname(folder)) {
    if (fs.existsSync(path.join(folder, 'tsconfig.json'))) return false;
    if (folder === path.dirname(folder)) break;
  }
  fs.writeFileSync(path.join(dir, 'tsconfig.json'), TSCONFIG);
  return true;
}
