import { createHash, randomUUID } from 'node:crypto';
import { readJsonInSteps, writeJson } from '../formats/json.js';
import { inSlices } from '../formats/slices.js';
import { scalarText } from '../formats/values.js';
import { writeJsonInSteps } from '../formats/writeJsonInSteps.js';
import type { Records } from '../store/Store.js';
import type { Logger } from '../telemetry/log.js';
import { reading, scopeOf } from './convertDelivery.js';
import { type Outcome, problemOutcome } from './Outcome.js';
import type { Delivery, Route } from './Route.js';

const FORMAT_VERSION = 2;
// A claim is short and renewed while its operation runs, so that a killed instance does not hold a key for long.
const LEASE_MS = 10_000;

interface IdempotencyRecord {
  version: number;
  /** Of the request that first used the key. */
  fingerprint: string;
  /** Since version 2, as in `RepeatRules`. */
  proof?: string;
  event?: string;
  /** Set while it runs. */
  claim?: string;
  outcome?: Outcome;
}

export interface Idempotency {
  records: Records;
  seconds: number;
  log: Logger;
}

/** How to judge a repeat, beyond its fingerprint. */
export interface RepeatRules {
  /** Where version 1 kept this key's record, and whether one found there is sure to be this caller's. */
  former?: { key: string; isCallers: boolean };
  /** A repeat with another proof is stopped, but is not shown the reply. */
  proof?: string;
  /** A repeat with the same id is the same request, whatever its body. `isKey` if the key alone says as much. */
  event?: { id: string; isKey: boolean };
}

/** Given the outcome of an earlier request that is `unfinished`, it does only the rest. */
type Work = (earlier?: Outcome) => Promise<Outcome>;

export function fingerprintOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('base64url');
}

/** A key is good for one route and one subject. `keyedRequest` narrows it where a subject is not all of a caller. */
export function recordKey({ address, name }: Route, subject: unknown, key: string): string {
  return `idempotency:${fingerprintOf(address, name, writeJson(subject ?? null), key)}`;
}

export function idempotencyKeyOf(route: Route, delivery: Delivery): string | undefined {
  if (route.idempotencyKey) return reading(() => route.idempotencyKey?.(scopeOf(route, delivery))) || undefined;
  return (route.operation.operation === 'mutation' && scalarText(delivery.headers?.['idempotency-key'])) || undefined;
}

/** The key as services get it. Two callers may choose the same one, and a header cannot hold every text. */
export function upstreamKey(key: string | undefined, subject: unknown): string | undefined {
  return key === undefined || (subject === undefined && /^[!-~]{1,200}$/.test(key))
    ? key
    : fingerprintOf(writeJson(subject ?? null), key);
}

const STILL_RUNNING: Outcome = {
  ...problemOutcome(409, 'CONFLICT', 'A request with this idempotency key is still running.', { retryAfter: 1 }),
  pending: true,
};
const WITHHELD = problemOutcome(
  409,
  'CONFLICT',
  'This request has already run under this idempotency key, and was not run again. Its reply is not shown, since ' +
    "it may be another caller's. If it was not yours, use a new key.",
);

// A record holds a whole reply, so it may be large.
async function readRecord(stored: string): Promise<IdempotencyRecord> {
  return (await inSlices(readJsonInSteps(stored))) as IdempotencyRecord;
}

const writeRecord = async (record: IdempotencyRecord): Promise<string> => inSlices(writeJsonInSteps(record));

function isRedelivery(record: IdempotencyRecord, { event, proof }: RepeatRules): boolean {
  // The rest of a file can be run only from that very file.
  if (!event || record.outcome?.unfinished) return false;
  return record.version === 1 ? event.isKey : record.event === event.id && record.proof === proof;
}

function answerRepeat(record: IdempotencyRecord, fingerprint: string, rules: RepeatRules, isCallers = true): Outcome {
  if (record.version > FORMAT_VERSION)
    return problemOutcome(503, 'UNAVAILABLE', 'This idempotency key was stored by a newer release.', { retryAfter: 5 });
  // The mark that `formerRecord` leaves for a moment.
  if (record.fingerprint === undefined) return STILL_RUNNING;
  if (record.fingerprint !== fingerprint && !isRedelivery(record, rules)) {
    const message = 'This idempotency key was used for a different request.';
    return problemOutcome(422, 'BAD_USER_INPUT', message, { errors: [{ path: '', message }] });
  }
  if (!record.outcome) return STILL_RUNNING;
  const isProven = record.version === 1 ? isCallers : record.proof === rules.proof;
  return isProven ? { ...record.outcome, replayed: true } : WITHHELD;
}

/** The version-1 record under a key. A later one there belongs to a caller who has nothing but that subject. */
async function formerRecord(records: Records, key: string): Promise<IdempotencyRecord | undefined> {
  // A store reads only by adding, so this adds what is gone in a millisecond.
  const stored = await records.add(key, writeJson({ version: FORMAT_VERSION }), 1);
  const record = stored === undefined ? undefined : await readRecord(stored);
  return record?.version === 1 ? record : undefined;
}

// The work has been done by the time that these are written, so its caller gets its outcome whatever the store says.
function update({ records, log }: Idempotency, ...change: Parameters<Records['replace']>): Promise<void> {
  return records.replace(...change).catch((err) => log.warn({ err }, 'An idempotency record could not be updated.'));
}

async function holding<T>(idempotency: Idempotency, key: string, claim: string, work: () => Promise<T>): Promise<T> {
  const renewal = setInterval(() => update(idempotency, key, claim, claim, LEASE_MS), LEASE_MS / 4);
  try {
    return await work();
  } finally {
    clearInterval(renewal);
  }
}

/** A failure is forgotten, so that it can be tried again. */
const isKept = (outcome: Outcome): boolean => outcome.status < 300 || outcome.unfinished === true;

/** The record stays in place meanwhile, and the claim lies beside it: a crash must not forget the rows that ran. */
async function finish(idempotency: Idempotency, key: string, seen: string, work: Work): Promise<Outcome> {
  const { records, seconds } = idempotency;
  const claimKey = `${key}:rest`;
  const claim = writeJson({ version: FORMAT_VERSION, claim: randomUUID() });
  const rival = await records.add(claimKey, claim, LEASE_MS);
  if (rival !== undefined) return STILL_RUNNING;
  try {
    // Another repeat may have ended since `seen` was read.
    const stored = (await records.add(key, seen, seconds * 1000)) ?? seen;
    if (stored !== seen) return STILL_RUNNING;
    const record = await readRecord(stored);
    const outcome = await holding(idempotency, claimKey, claim, () => work(record.outcome));
    // With a problem, no row has run.
    if (outcome.problem) return outcome;
    const next = isKept(outcome) ? await writeRecord({ ...record, outcome }) : undefined;
    await update(idempotency, key, stored, next, seconds * 1000);
    return outcome;
  } finally {
    await update(idempotency, claimKey, claim, undefined, LEASE_MS);
  }
}

/** Runs `work` unless this key has been used. */
export async function once(
  idempotency: Idempotency,
  key: string,
  fingerprint: string,
  work: Work,
  rules: RepeatRules = {},
): Promise<Outcome> {
  const { records, seconds } = idempotency;
  const { former, proof, event } = rules;
  const old = former && (await formerRecord(records, former.key));
  if (old) return answerRepeat(old, fingerprint, rules, former.isCallers);

  const record = { version: FORMAT_VERSION, fingerprint, proof, event: event?.id };
  const claim = writeJson({ ...record, claim: randomUUID() });
  const stored = await records.add(key, claim, LEASE_MS);
  if (stored !== undefined) {
    const answer = answerRepeat(await readRecord(stored), fingerprint, rules);
    return answer.unfinished ? finish(idempotency, key, stored, work) : answer;
  }
  let outcome: Outcome | undefined;
  try {
    outcome = await holding(idempotency, key, claim, work);
    return outcome;
  } finally {
    const next = outcome && isKept(outcome) ? await writeRecord({ ...record, outcome }) : undefined;
    await update(idempotency, key, claim, next, seconds * 1000);
  }
}
