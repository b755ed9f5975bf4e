import { createClient as createSseClient } from 'graphql-sse';
import { createClient } from 'graphql-ws';
import { expect, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import { until } from './servers.js';

/** The two protocols' own clients. Credentials go where each of them puts them. */
export const CLIENTS = {
  'graphql-ws': (url, headers) =>
    createClient({
      url: `${url.replace('http', 'ws')}/graphql`,
      webSocketImpl: WebSocket,
      connectionParams: headers,
      retryAttempts: 0,
    }),
  'graphql-sse': (url, headers) => createSseClient({ url: `${url}/graphql`, headers, retryAttempts: 0 }),
};

/** Collects a subscription's results. `end` is set when it completes or fails. */
export function subscribe(protocol, url, query, headers) {
  const client = CLIENTS[protocol](url, headers);
  onTestFinished(() => Promise.resolve(client.dispose()).catch(() => {}));
  const heard = { results: [], end: undefined };
  heard.stop = client.subscribe(
    { query },
    {
      next: (result) => heard.results.push(result),
      error: (error) => Object.assign(heard, { end: error }),
      complete: () => Object.assign(heard, { end: 'complete' }),
    },
  );
  return heard;
}

export const untilSubscribed = ({ send }, count) =>
  until(async () => expect((await send('GET', '/metrics')).text).toContain(`\ntrestle_subscriptions ${count}\n`));
