import { Queue } from 'bullmq';
import { connectRedis, type RedisSettings } from '../store/redisConnection.js';
import { redisIsDown } from '../store/redisStore.js';
import type { Logger } from '../telemetry/log.js';
import type { DeadLetter, DeadLetters } from './DeadLetters.js';
import { decodeJob, encodeJob, type JobData, type JobRecord } from './JobRecord.js';

export const QUEUE_NAME = 'jobs';
// Storing many thousand rows at once keeps Redis quiet for longer than a lookup would.
const SILENCE_MS = 10_000;

export interface JobQueue extends DeadLetters {
  /** Resolves once every job is stored. Rejects with UNAVAILABLE while Redis is away. */
  add(jobs: readonly { id: string; record: JobRecord }[], attempts: number): Promise<void>;
  counts(): Promise<Record<string, number>>;
}

export async function openJobQueue(redis: RedisSettings, log: Logger): Promise<JobQueue> {
  const { client, isUp } = await connectRedis(redis, log, SILENCE_MS);
  let opened: Queue<JobData> | undefined;

  /** Made once Redis is there, since BullMQ would wait for it without end. */
  function queue(): Queue<JobData> {
    if (!isUp()) redisIsDown(undefined);
    opened ??= new Queue<JobData>(QUEUE_NAME, {
      connection: client,
      prefix: redis.prefix,
      skipVersionCheck: true,
      streams: { events: { maxLen: 100 } },
    }).on('error', () => {});
    return opened;
  }

  async function letterOf(id: string) {
    const job = await queue().getJob(id);
    if (!job) return undefined;
    const {
      address = 'a newer release',
      operation,
      contentType,
      payload,
      payloadBase64,
      variables,
    } = decodeJob(job.data) ?? {};
    const failedAt = job.finishedOn ? new Date(job.finishedOn).toISOString() : undefined;
    const letter: DeadLetter = {
      id,
      from: address,
      operation,
      reason: job.failedReason,
      failedAt,
      attempts: job.attemptsMade,
      contentType,
      payload,
      payloadBase64,
      variables,
    };
    return { job, letter };
  }

  return {
    async add(jobs, attempts) {
      const options = {
        attempts,
        backoff: { type: 'trestle' },
        removeOnComplete: true,
        removeOnFail: false,
        stackTraceLimit: 0,
      };
      await queue()
        .addBulk(
          jobs.map(({ id, record }) => ({
            name: record.operation,
            data: encodeJob(record),
            opts: { ...options, jobId: id },
          })),
        )
        .catch(redisIsDown);
    },
    counts: async () => queue().getJobCounts('waiting', 'active', 'delayed', 'failed'),
    async review(judge) {
      for (const id of await queue().getRanges(['failed'], 0, -1, true)) {
        const found = await letterOf(id);
        const verdict = found && judge(found.letter);
        if (verdict === 'retry')
          await found?.job.retry('failed', { resetAttemptsMade: true, resetAttemptsStarted: true });
        if (verdict === 'drop') await found?.job.remove();
      }
    },
    async close() {
      await opened?.close();
      client.disconnect();
    },
  };
}
