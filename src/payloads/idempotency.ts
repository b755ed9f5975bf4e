import { createHash, randomUUID } from 'node:crypto';
import { readJson, writeJson } from '../formats/json.js';
import { scalarText } from '../formats/values.js';
import type { Records } from '../store/Store.js';
import type { Logger } from '../telemetry/log.js';
import { reading, scopeOf } from './convertDelivery.js';
import { type Outcome, problemOutcome } from './Outcome.js';
import type { Delivery, Route } from './Route.js';

const FORMAT_VERSION = 1;
// A claim is short and renewed while its operation runs, so that a killed instance does not hold a key for long.
const LEASE_MS = 10_000;

interface IdempotencyRecord {
  version: number;
  /** Of the request that first used the key. */
  fingerprint: string;
  /** Set while it runs. */
  claim?: string;
  outcome?: Outcome;
}

export interface Idempotency {
  records: Records;
  seconds: number;
  log: Logger;
}

export function fingerprintOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('base64url');
}

/** A key is good for one route and one caller. */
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

function answerRepeat(stored: string, fingerprint: string): Outcome {
  const record = readJson(stored) as IdempotencyRecord;
  if (record.version > FORMAT_VERSION)
    return problemOutcome(503, 'UNAVAILABLE', 'This idempotency key was stored by a newer release.', { retryAfter: 5 });
  if (record.fingerprint !== fingerprint) {
    const message = 'This idempotency key was used for a different request.';
    return problemOutcome(422, 'BAD_USER_INPUT', message, { errors: [{ path: '', message }] });
  }
  return record.outcome
    ? { ...record.outcome, replayed: true }
    : {
        ...problemOutcome(409, 'CONFLICT', 'A request with this idempotency key is still running.', { retryAfter: 1 }),
        pending: true,
      };
}

/** Runs `work` unless this key has been used. Only a success is remembered, so that a failure can be tried again. */
export async function once(
  { records, seconds, log }: Idempotency,
  key: string,
  fingerprint: string,
  work: () => Promise<Outcome>,
): Promise<Outcome> {
  const write = (rest: Partial<IdempotencyRecord>): string =>
    writeJson({ version: FORMAT_VERSION, fingerprint, ...rest });
  const claim = write({ claim: randomUUID() });
  const stored = await records.add(key, claim, LEASE_MS);
  if (stored !== undefined) return answerRepeat(stored, fingerprint);
  // The work has been done by then, so its caller gets its outcome whatever the store says.
  const warn = (error: unknown): void => log.warn({ err: error }, 'An idempotency record could not be updated.');
  const renewal = setInterval(() => records.replace(key, claim, claim, LEASE_MS).catch(warn), LEASE_MS / 4);
  let outcome: Outcome | undefined;
  try {
    outcome = await work();
    return outcome;
  } finally {
    clearInterval(renewal);
    await records
      .replace(key, claim, outcome && outcome.status < 300 ? write({ outcome }) : undefined, seconds * 1000)
      .catch(warn);
  }
}
