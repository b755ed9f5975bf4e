import { once } from 'node:events';
import http from 'node:http';
import { onTestFinished } from 'vitest';

class Reply {
  constructor(status, body, headers) {
    Object.assign(this, { status, body, headers });
  }
}

/** What a service answers when it is more than a 200 with JSON. Text and buffers are sent as they are. */
export function respond(status, body = '', headers = {}) {
  return new Reply(status, body, headers);
}

function describeCall(request, bytes) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost');
  const { method, url, headers } = request;
  const text = bytes.toString();
  return { method, url, headers, path: pathname, query: searchParams, bytes, text, json: () => JSON.parse(text) };
}

/**
 * Starts a real HTTP server on loopback for the length of one test, and records its calls.
 * `answer(call, response)` returns a value to send as JSON, a `respond(...)`, or nothing if it wrote the reply itself.
 */
export async function startService(answer = () => respond(404), createServer = http.createServer) {
  const calls = [];
  const server = createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', async () => {
      const call = describeCall(request, Buffer.concat(chunks));
      calls.push(call);
      const result = await answer(call, response);
      if (result === undefined) return;
      const { status, body, headers } = result instanceof Reply ? result : respond(200, JSON.stringify(result));
      response.writeHead(status, { 'content-type': 'application/json', ...headers });
      response.end(typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => {
    server.closeAllConnections();
    server.close();
  };
  onTestFinished(stop);
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, port, calls, server, stop };
}
