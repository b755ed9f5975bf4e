import { ErrorCode, Job, Queue } from 'bullmq';
import { inSlices } from '../formats/slices.js';
import { connectRedis, type RedisClient, type RedisSettings } from '../store/redisConnection.js';
import { oneSlotPrefix } from '../store/redisKeys.js';
import { refuseWrongMode } from '../store/redisMode.js';
import { redisIsDown } from '../store/redisStore.js';
import type { Logger } from '../telemetry/log.js';
import { BatchLedger } from './BatchLedger.js';
import type { HeldJobs } from './batches.js';
import type { DeadLetter, DeadLetters } from './DeadLetters.js';
import {
  decodeJob,
  type EncodedJob,
  encodeJob,
  type JobData,
  type JobRecord,
  LostPartsError,
  originOfJob,
} from './JobRecord.js';

export const QUEUE_NAME = 'jobs';
// Storing hundreds of rows at once keeps Redis quiet for longer than a lookup would.
const SILENCE_MS = 10_000;
// A job is held back by a delay that never ends, and released by promoting it.
const HELD_MS = 100 * 365 * 24 * 3600 * 1000;
const LENGTH_AT_ONCE = 1024 * 1024;

type NamedJob = EncodedJob & { id: string; name: string };

export interface JobQueue extends DeadLetters {
  isUp(): boolean;
  /** Undefined for a job that a newer release stored. */
  recordOf(job: Job<JobData>): Promise<JobRecord | undefined>;
  ledger: BatchLedger;
  /** Each of these jobs will be tried `attempts` times. */
  heldJobs(attempts: number): HeldJobs;
  counts(): Promise<Record<string, number>>;
}

/** Jobs that were copied into a Cluster under a single server's names would lie there unseen. */
async function warnOfUntaggedJobs(client: RedisClient, plain: string, tagged: string, log: Logger): Promise<void> {
  const found = await client.exists(`${plain}:${QUEUE_NAME}:meta`).catch(() => 0);
  if (found)
    log.warn(
      `The Cluster has keys named ${plain}:${QUEUE_NAME}:*, whose jobs and dead letters cannot be read there. ` +
        `Copy them, and ${plain}:batches, to names that start with ${tagged}: instead.`,
    );
}

/** One letter that Redis has damaged must not hide the others. */
function withoutParts({ data }: Job<JobData>, error: unknown): Partial<JobRecord> {
  if (error instanceof LostPartsError) return originOfJob(data);
  throw error;
}

export async function openJobQueue(redis: RedisSettings, log: Logger): Promise<JobQueue> {
  const connection = await connectRedis(redis, log, SILENCE_MS);
  const { client, isUp } = connection;
  await refuseWrongMode(connection, redis, log);
  // The ledger shares the jobs' slot, so that a failover cannot keep a batch's record and lose its jobs.
  const prefix = oneSlotPrefix(redis);
  if (prefix !== redis.prefix) await warnOfUntaggedJobs(client, redis.prefix, prefix, log);
  let opened: Queue<JobData> | undefined;

  /** Made once Redis is there, since BullMQ would wait for it without end. */
  function queue(): Queue<JobData> {
    if (!isUp()) redisIsDown(undefined);
    opened ??= new Queue<JobData>(QUEUE_NAME, {
      connection: client,
      prefix,
      skipVersionCheck: true,
      streams: { events: { maxLen: 100 } },
    }).on('error', () => {});
    return opened;
  }

  function recordOf({ id = '', data }: Job<JobData>): Promise<JobRecord | undefined> {
    return decodeJob(data, async (index) => (await queue().getJobLogs(id, index, index)).logs[0]);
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
    } = (await recordOf(job).catch((error) => withoutParts(job, error))) ?? {};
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

  function heldJobs(attempts: number): HeldJobs {
    const options = {
      attempts,
      delay: HELD_MS,
      backoff: { type: 'trestle' },
      removeOnComplete: true,
      removeOnFail: false,
      stackTraceLimit: 0,
    };
    async function add(jobs: readonly NamedJob[]): Promise<void> {
      await queue().addBulk(jobs.map(({ id, name, data }) => ({ name, data, opts: { ...options, jobId: id } })));
      for (const { id, lines } of jobs) for (const line of lines) await queue().addJobLog(id, line);
    }

    return {
      async hold(jobs) {
        const waiting: NamedJob[] = [];
        let length = 0;
        for (const { id, record } of jobs) {
          const encoded = await inSlices(encodeJob(record));
          waiting.push({ ...encoded, id, name: record.operation });
          length += encoded.length;
          if (length < LENGTH_AT_ONCE) continue;
          await add(waiting.splice(0));
          length = 0;
        }
        if (waiting.length > 0) await add(waiting);
      },
      async release(id) {
        await new Job(queue(), '', undefined, {}, id).promote().catch((error) => {
          const wasReleased = [ErrorCode.JobNotExist, ErrorCode.JobNotInState].includes(error.code);
          if (!wasReleased) throw error;
        });
      },
      async remove(id) {
        // One that is no longer held was released by another instance, and the rest of its file has run.
        const job = await queue().getJob(id);
        if (job?.delay === HELD_MS) await job.remove();
      },
    };
  }

  return {
    isUp,
    recordOf,
    ledger: new BatchLedger(client, prefix),
    heldJobs,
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
