import type { Socket } from 'node:net';
import type { buildConnector, Dispatcher, Pool } from 'undici';
import type { SourceSettings } from './options.js';
import { fromUndici } from './undici.js';

interface Parser {
  onHeadersComplete?(status: number, isUpgrade: boolean, keepsAlive: boolean): number;
}

const CONTINUE = 100;
const PROCESSING = 102;

/**
 * undici drops a connection on `100 Continue`, which old servers send unasked, and has no option for it. It does pass
 * over 102, so this socket's parser is told that. Filtering the bytes would mean parsing every reply twice.
 */
function passOverContinue(socket: Socket): void {
  const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'parser');
  const parser: Parser | undefined = key && Reflect.get(socket, key);
  const original = parser?.onHeadersComplete;
  if (!parser || !original) return;
  parser.onHeadersComplete = (status, isUpgrade, keepsAlive) =>
    original.call(parser, status === CONTINUE ? PROCESSING : status, isUpgrade, keepsAlive);
}

function createPool(origin: string | URL, options: Pool.Options, open: buildConnector.connector): Pool {
  const connect: buildConnector.connector = (target, opened) =>
    open(target, (...result) => {
      // This gives the socket its parser, and nothing is read before the next turn.
      opened(...result);
      if (result[1]) passOverContinue(result[1]);
    });
  return new (fromUndici('Pool'))(origin, { ...options, connect });
}

/** One for each origin of the source. No request goes to any other. Without `connections`, there is no limit on them. */
export function createDispatchers(
  { tls, proxy, timeoutMs, baseUrl }: SourceSettings,
  connections?: number,
): Map<string, Dispatcher> {
  const urls = [baseUrl].flat();
  // A host that swallows connections must leave time for the others.
  const connect = { ...(tls as object), timeout: Math.ceil(timeoutMs / urls.length) + 100 };
  const options = { connections, headersTimeout: 0, bodyTimeout: 0 };
  const factory = (origin: string | URL, given: object): Pool =>
    createPool(origin, { ...options, ...given }, (given as { connect: buildConnector.connector }).connect);
  const viaProxy =
    proxy &&
    new (fromUndici('ProxyAgent'))({ ...options, uri: proxy, requestTls: connect, proxyTunnel: false, factory });
  const origins = new Set(urls.map((url) => new URL(url).origin));
  return new Map(
    [...origins].map((origin) => [
      origin,
      viaProxy || createPool(origin, options, fromUndici('buildConnector')(connect)),
    ]),
  );
}
