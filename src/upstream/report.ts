import { GatewayError } from '../errors/GatewayError.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { Call, Caller, Reply } from './call.js';
import type { Flight } from './deliver.js';
import { CALLER_GONE } from './failures.js';
import { exchangeBehind } from './interpret.js';
import type { CacheResult } from './ReplyCache.js';

/** What became of one call. */
export interface CallReport {
  source: string;
  call: Call;
  /** On the clock of `performance.now()`. */
  startedAt: number;
  milliseconds: number;
  attempts: number;
  cache?: CacheResult;
  reply?: Reply;
  /** "ok", "cancelled" or an error code. */
  outcome: string;
}

/** Tells the metrics, the trace and the caller of a call that has ended. */
export function reportCall(
  source: string,
  flight: Flight,
  caller: Caller,
  metrics: Metrics | undefined,
  reply: Reply | undefined,
  error?: unknown,
): void {
  const { call, startedAt, attempts, cache, span } = flight;
  const milliseconds = performance.now() - startedAt;
  const outcome = reply
    ? 'ok'
    : error === CALLER_GONE
      ? 'cancelled'
      : error instanceof GatewayError
        ? error.code
        : 'INTERNAL_SERVER_ERROR';
  if (metrics) {
    metrics.calls.observe(milliseconds / 1000, source, outcome);
    if (attempts > 1) metrics.retries.inc({ source }, attempts - 1);
    if (call.batchSize !== undefined) metrics.batchSizes.observe(call.batchSize, source);
    if (cache) metrics.cache.inc({ source, result: cache });
  }
  if (!span && !caller.onCall) return;
  const answer = reply ?? exchangeBehind(error)?.reply;
  const attributes = {
    'http.response.status_code': answer?.status,
    'trestle.attempts': attempts,
    'trestle.cache': cache,
    'trestle.batch_size': call.batchSize,
  };
  span?.end(attributes, reply ? undefined : outcome);
  caller.onCall?.({ source, call, startedAt, milliseconds, attempts, cache, reply: answer, outcome });
}
