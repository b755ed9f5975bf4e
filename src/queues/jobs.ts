import { randomUUID } from 'node:crypto';
import type { IncomingRequest } from '../execution/IncomingRequest.js';
import { writeJson } from '../formats/json.js';
import { inSlices } from '../formats/slices.js';
import type { Row } from '../formats/values.js';
import type { Converted } from '../payloads/convertDelivery.js';
import type { Outcome } from '../payloads/Outcome.js';
import type { Route } from '../payloads/Route.js';
import { admitAll, requestOfRow } from '../payloads/runRoute.js';
import type { RedisSettings } from '../store/redisConnection.js';
import { redisIsDown } from '../store/redisStore.js';
import { startBatches } from './batches.js';
import { payloadFieldsInSteps } from './DeadLetters.js';
import type { JobRecord } from './JobRecord.js';
import { openJobQueue, QUEUE_NAME } from './jobQueue.js';
import { type JobWorkerOptions, startJobWorker } from './jobWorker.js';
import type { Stop } from './Stop.js';

export interface Jobs {
  /** Checks a conversion as running it would, stores a job for each of its runs or for none, and only then gives 202. */
  accept(route: Route, converted: Converted, incoming: IncomingRequest, payload: Buffer): Promise<Outcome>;
  /** Stops running jobs. They can still be stored until `close`. */
  stop: Stop;
  close(): Promise<void>;
}

/** `forwarded` names the client's headers that sources pass on. No other header is stored. */
export async function startJobs(
  options: JobWorkerOptions,
  redis: RedisSettings,
  forwarded: readonly string[],
): Promise<Jobs> {
  const { settings, log, metrics, executorFor } = options;
  const queue = await openJobQueue(redis, log);
  const batches = startBatches(queue.ledger, queue.heldJobs(settings.queues.attempts), log);
  const stopWorker = startJobWorker(options, redis, queue.recordOf);
  const readCounts = async () => Object.entries(await queue.counts().catch(() => ({})));
  metrics.watch(
    'trestle_jobs',
    'Jobs in Redis, by state.',
    ['queue', 'state'],
    async () =>
      (await readCounts()).map(([state, count]) => [
        { queue: QUEUE_NAME, state: state === 'failed' ? 'dead' : state },
        count,
      ]),
    'max',
  );

  return {
    async accept(route, converted, incoming, payload) {
      const refusal = await admitAll(executorFor(route.args.target), converted, incoming, route.each !== undefined);
      if (refusal) return refusal;
      if (!queue.isUp()) redisIsDown(undefined);
      const id = randomUUID();
      const keyed = { ...incoming, idempotencyKey: incoming.idempotencyKey ?? id };
      const headers = Object.fromEntries(forwarded.map((name) => [name, incoming.headers[name]]));
      headers.traceparent = incoming.span?.traceparent ?? incoming.headers.traceparent;
      const shared = {
        address: route.address,
        operation: route.name,
        query: converted.query,
        rootKeys: route.rootKeys,
        target: route.args.target,
        requestId: incoming.id,
        auth: incoming.auth,
        headers,
      };
      const sent = route.each ? undefined : await inSlices(payloadFieldsInSteps(payload));
      const recordAt = (index: number): JobRecord => {
        const own = route.each
          ? {
              idempotencyKey: requestOfRow(keyed, index + 1).idempotencyKey as string,
              contentType: 'application/json',
              payload: writeJson(converted.scopeOfRun(index).item),
            }
          : {
              idempotencyKey: keyed.idempotencyKey,
              contentType: incoming.headers['content-type'],
              ...sent,
            };
        return { ...shared, ...own, variables: converted.runs[index] as Row };
      };
      await batches.store(id, route.each ? converted.runs.length : undefined, recordAt);
      return { status: 202, value: { id, jobs: converted.runs.length } };
    },
    stop: stopWorker,
    async close() {
      await batches.close();
      await queue.close();
    },
  };
}
