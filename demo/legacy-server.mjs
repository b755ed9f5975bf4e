import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

/** Thrown by a route to answer with an error status. */
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** The values of a parameter such as `?ids=1,2,3`. */
export function commaList(query, name) {
  if (!query.get(name)) throw new Refusal(400, `${name} is required`);
  return query.get(name).split(',');
}

function findRoute(routes, method, pathname) {
  for (const [pattern, route] of Object.entries(routes)) {
    const match = `${method} ${pathname}`.match(`^${pattern.replace(/:(\w+)/g, '(?<$1>[^/]+)')}$`);
    if (match) return { route, params: { ...match.groups } };
  }
  throw new Refusal(404, `No route for ${method} ${pathname}`);
}

async function sizeOf(request) {
  let bytes = 0;
  for await (const chunk of request) bytes += chunk.length;
  return bytes;
}

async function readBody(request) {
  if (request.method === 'PUT' && !request.headers['content-type']?.includes('json'))
    return { fileBytes: await sizeOf(request) };
  const body = await text(request);
  try {
    return JSON.parse(body || '{}') ?? {};
  } catch {
    throw new Refusal(400, 'The body is not JSON');
  }
}

async function answerJson(routes, request) {
  const type = 'application/json';
  try {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost');
    const { route, params } = findRoute(routes, request.method, pathname);
    const reply = route({ params, query: searchParams, body: await readBody(request) });
    return { status: 200, type, body: JSON.stringify(reply) };
  } catch (error) {
    if (!(error instanceof Refusal)) console.error(error);
    return { status: error.status ?? 500, type, body: JSON.stringify({ message: error.message }) };
  }
}

/** Serves `{ 'GET /things/:id': ({ params, query, body }) => reply }` as JSON on loopback, or as `answer` does. */
export async function startLegacyServer(routes, { port, latencyMs, onCall, answer = answerJson }) {
  const server = http.createServer(async (request, response) => {
    onCall();
    if (latencyMs > 0) await sleep(latencyMs);
    const { status, type, body } = await answer(routes, request);
    response.writeHead(status, { 'content-type': type }).end(body);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(resolve);
        server.closeAllConnections();
      }),
  };
}
