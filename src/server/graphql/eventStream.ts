import { once } from 'node:events';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { IncomingRequest } from '../../execution/IncomingRequest.js';
import { inSlices, type Steps } from '../../formats/slices.js';
import { utf8BytesInSteps } from '../../formats/utf8Bytes.js';
import { writeJsonInSteps } from '../../formats/writeJsonInSteps.js';
import type { Load } from '../Load.js';
import type { Answer } from '../send.js';

// The "distinct connections" mode of the GraphQL over Server-Sent Events protocol.

const HEARTBEAT_MS = 12_000;
const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-store',
  'x-accel-buffering': 'no',
};
const COMPLETE = 'event: complete\ndata:\n\n';
const next = (json: string): string => `event: next\ndata: ${json}\n\n`;

function* eventOf(result: unknown): Steps<Buffer> {
  return yield* utf8BytesInSteps(next(yield* writeJsonInSteps(result)));
}

export const acceptsEvents = ({ accept }: IncomingHttpHeaders): boolean =>
  accept?.includes('text/event-stream') === true;

export function acceptsOnlyEvents(headers: IncomingHttpHeaders): boolean {
  const { accept = '' } = headers;
  return acceptsEvents(headers) && !accept.includes('json') && !accept.includes('*/*');
}

/** A single result as a stream. By the protocol, even an invalid operation is reported in one. */
export function asEvents(answer: Answer): Answer {
  if (answer.status !== 200 && answer.status !== 400) return answer;
  return { status: 200, headers: { ...answer.headers, ...HEADERS }, body: next(String(answer.body)) + COMPLETE };
}

/** Writes a subscription's results for as long as they come. Each waits until the client has taken those before it. */
export async function sendEvents(
  response: ServerResponse,
  { headers }: Answer,
  { stream }: IncomingRequest,
  load: Load,
): Promise<void> {
  const results = stream?.results;
  if (!results) return;
  const closed = new AbortController();
  // Without "complete", a client knows to connect again.
  const release = load.hold(() => response.end().socket?.destroySoon());
  const write = (text: string | Buffer): boolean =>
    response.writableEnded || response.destroyed || response.write(text);
  const heartbeat = setInterval(() => response.writableNeedDrain || write(':\n\n'), HEARTBEAT_MS);
  response.once('close', () => {
    closed.abort();
    void results.return?.();
  });
  try {
    if (!response.writableEnded) response.writeHead(200, { ...headers, ...HEADERS });
    write(':\n\n');
    for await (const result of results)
      if (!write(await inSlices(eventOf(result)))) await once(response, 'drain', closed);
    write(COMPLETE);
    response.end();
  } catch (error) {
    if (!closed.signal.aborted) throw error;
  } finally {
    clearInterval(heartbeat);
    release();
  }
}
