import type { IncomingMessage } from 'node:http';
import { problemOutcome } from '../payloads/Outcome.js';
import type { Engine } from './Engine.js';
import { bearerToken, digestOf } from './identity.js';
import type { Load } from './Load.js';
import { type Answer, jsonAnswer } from './send.js';

const NO_STORE = { 'cache-control': 'no-store' };

const refusal = (status: number, code: string, detail: string): Answer =>
  jsonAnswer(status, problemOutcome(status, code, detail).problem, { 'content-type': 'application/problem+json' });

/** A proxy on the same machine connects from loopback too, but says that it is one. */
function isLocal({ socket, headers }: IncomingMessage): boolean {
  const proxied = ['x-forwarded-for', 'forwarded', 'x-real-ip', 'via'].some((name) => name in headers);
  return !proxied && /^(?:::1$|(?:::ffff:)?127\.)/.test(socket.remoteAddress ?? '');
}

async function answerMetrics({ settings, metrics }: Engine, request: IncomingMessage): Promise<Answer> {
  const options = settings.metrics;
  if (options === false) return refusal(404, 'NOT_FOUND', 'Metrics are turned off.');
  // A token whose variable is unset must not open the door.
  if (options && (!options.token || digestOf(bearerToken(request.headers) ?? '') !== digestOf(options.token)))
    return refusal(401, 'UNAUTHENTICATED', 'Metrics need their bearer token.');
  if (!options && !isLocal(request))
    return refusal(403, 'FORBIDDEN', 'Metrics are served to loopback callers only, unless metrics.token is set.');
  return {
    status: 200,
    headers: { 'content-type': 'text/plain; version=0.0.4; charset=utf-8', ...NO_STORE },
    body: await metrics.render(),
  };
}

/** Reads work without Redis or a broker, so their loss is reported but does not take the instance out of service. */
function answerReadiness({ checks }: Engine, { draining }: Load): Answer {
  const states = Object.fromEntries([...checks].map(([name, isUp]) => [name, isUp() ? 'up' : 'down']));
  const status = draining ? 'draining' : Object.values(states).includes('down') ? 'degraded' : 'ready';
  return jsonAnswer(draining ? 503 : 200, { status, checks: states }, NO_STORE);
}

/** The endpoints for whoever runs the gateway. They answer under overload too. */
export function createProbes(
  engine: Engine,
  load: Load,
): Map<string, (request: IncomingMessage) => Answer | Promise<Answer>> {
  return new Map<string, (request: IncomingMessage) => Answer | Promise<Answer>>([
    ['/healthz', () => jsonAnswer(200, { status: 'ok' }, NO_STORE)],
    ['/readyz', () => answerReadiness(engine, load)],
    ['/metrics', (request) => answerMetrics(engine, request)],
  ]);
}
