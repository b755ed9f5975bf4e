import { setTimeout as sleep } from 'node:timers/promises';
import { type Job, UnrecoverableError, Worker } from 'bullmq';
import { LRUCache } from 'lru-cache';
import type { Executor } from '../execution/Executor.js';
import type { Runtime } from '../execution/Runtime.js';
import type { Outcome } from '../payloads/Outcome.js';
import { runOnce } from '../payloads/runRoute.js';
import type { Settings } from '../project/config.js';
import { createWaitingClient, type RedisSettings } from '../store/redisConnection.js';
import { oneSlotPrefix } from '../store/redisKeys.js';
import { startMessageSpan } from '../telemetry/tracing.js';
import { type JobData, originOfJob } from './JobRecord.js';
import { type JobQueue, QUEUE_NAME } from './jobQueue.js';
import { isFinal, pauseAfter, reasonOf } from './retries.js';
import type { Stop } from './Stop.js';

// A killed instance's job is taken up again once its lock has lapsed and two checks have seen that: within 14 s.
const LOCK_MS = 8000;
const STALL_CHECK_MS = 3000;
// A job that kills every instance that takes it must end as a dead letter too.
const MOST_STALLS = 10;
const REMEMBERED_JOBS = 10_000;

export interface JobWorkerOptions extends Pick<Runtime, 'log' | 'metrics'> {
  settings: Settings;
  executorFor(target: string | undefined): Executor;
}

/** Runs the jobs of async routes. A job that fails for good stays in Redis, as a dead letter. */
export function startJobWorker(
  { settings, log, metrics, executorFor }: JobWorkerOptions,
  redis: RedisSettings,
  recordOf: JobQueue['recordOf'],
): Stop {
  const policy = settings.queues;
  /** The jobs that are running here, or have lately succeeded here. */
  const taken = new LRUCache<string, Promise<void>>({ max: REMEMBERED_JOBS });

  async function attempt(job: Job<JobData>): Promise<Outcome> {
    const record = await recordOf(job);
    if (!record) throw new Error(`The job has format version ${job.data.version}, which needs a newer release.`);
    const { requestId: id, headers, auth, idempotencyKey, rootKeys, query, variables, target } = record;
    const span = startMessageSpan(record.address, headers, {
      system: 'bullmq',
      queue: QUEUE_NAME,
      messageId: job.id,
      requestId: id,
    });
    const outcome = await runOnce(executorFor(target), { rootKeys, isMutation: true }, query, variables, {
      id,
      headers,
      auth,
      idempotencyKey,
      span,
    });
    span?.end({}, outcome.problem?.code);
    return outcome;
  }

  async function run(job: Job<JobData>): Promise<void> {
    const { problem } = await attempt(job);
    if (!problem) return metrics.messages.inc({ queue: QUEUE_NAME, outcome: 'done' });
    const error = isFinal(problem) ? new UnrecoverableError(reasonOf(problem)) : new Error(reasonOf(problem));
    throw Object.assign(error, { code: problem.code, retryAfter: problem.retryAfter });
  }

  /** Redis hands a job out again if its lock lapsed in an outage, or if a failover lost the news that it was done. */
  function runUnlessTaken(job: Job<JobData>): Promise<void> {
    const key = `${job.id}@${job.timestamp}`;
    const earlier = taken.get(key);
    if (earlier) return earlier;
    const running = run(job);
    taken.set(key, running);
    running.catch(() => taken.delete(key));
    return running;
  }

  /** BullMQ's verdict, since a job also fails by stalling too often, or before its operation runs. */
  function failed(job: Job<JobData> | undefined, error: Error & { code?: string }): void {
    const isDead = Boolean(job?.finishedOn);
    metrics.messages.inc({ queue: QUEUE_NAME, outcome: isDead ? 'dead' : 'retried' });
    if (!job || !isDead) return;
    const { requestId, address } = originOfJob(job.data);
    const cause = error.code ? { code: error.code } : { err: error };
    log.error({ requestId, job: job.id, route: address, ...cause }, 'A job became a dead letter.');
  }

  const connection = createWaitingClient(redis);
  const worker = new Worker<JobData>(QUEUE_NAME, runUnlessTaken, {
    connection,
    prefix: oneSlotPrefix(redis),
    concurrency: policy.concurrency,
    lockDuration: LOCK_MS,
    stalledInterval: STALL_CHECK_MS,
    maxStalledCount: MOST_STALLS,
    runRetryDelay: 1000,
    skipVersionCheck: true,
    settings: {
      backoffStrategy: (attempts, _type, error) =>
        pauseAfter(attempts, policy, (error as { retryAfter?: number } | undefined)?.retryAfter),
    },
  });
  worker.on('failed', failed);
  worker.on('error', (error) => log.debug({ err: error }, 'The job worker met an error.'));

  return async (graceMs) => {
    const isUp = connection.status === 'ready';
    await Promise.race([worker.close(!isUp).catch(() => {}), sleep(isUp ? graceMs : 500, undefined, { ref: false })]);
    connection.disconnect();
  };
}
