import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { isFromForeignPage } from '../server/crossOrigin.js';

/** A site can point its own name at this machine, and so become the same origin. It cannot do that with these. */
export function isOwnHost({ host = '' }: IncomingHttpHeaders, listensOn: string): boolean {
  const name = host.replace(/:\d+$/, '').toLowerCase();
  return (
    name === listensOn.toLowerCase() || /(?:^|\.)localhost$/.test(name) || isIP(name.replace(/^\[(.*)\]$/, '$1')) !== 0
  );
}

/** Whether the inspector's own page, or no page at all, sent this. A link on another site may open the page. */
export function isOwnRequest(headers: IncomingHttpHeaders, path: string, listensOn: string): boolean {
  const opensPage = path === '/' && headers['sec-fetch-dest'] === 'document' && headers.origin === undefined;
  return isOwnHost(headers, listensOn) && (opensPage || !isFromForeignPage(undefined, headers));
}
