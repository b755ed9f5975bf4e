import { createRequire } from 'node:module';
import type * as undici from 'undici';

type Undici = typeof undici;

const require = createRequire(import.meta.url);

/** undici's index loads 110 files, among them fetch, WebSocket and mocks. A pool needs 22, and a quarter of the time. */
const FILES = {
  Pool: 'undici/lib/dispatcher/pool.js',
  buildConnector: 'undici/lib/core/connect.js',
  ProxyAgent: undefined,
};

/** One of undici's exports, from its own file if a later release has not moved that. */
export function fromUndici<Name extends keyof typeof FILES>(name: Name): Undici[Name] {
  try {
    const file = FILES[name];
    if (file) return require(file);
  } catch {
    // The index has it too, or fails for the same reason.
  }
  return (require('undici') as Undici)[name];
}
