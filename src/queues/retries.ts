import { formatProblem } from '../errors/PayloadError.js';
import type { ProblemDetails } from '../payloads/Outcome.js';

export interface RetryPolicy {
  attempts: number;
  backoffMs: number;
}

const LONGEST_PAUSE_MS = 300_000;

/** A refusal of the payload or of its sender would only be repeated. */
export function isFinal({ status }: ProblemDetails): boolean {
  return [400, 401, 403, 413, 415, 422].includes(status);
}

/** Doubles with each attempt, with jitter, and is never shorter than the service asked for. */
export function pauseAfter(attempt: number, { backoffMs }: RetryPolicy, retryAfterSeconds = 0): number {
  return Math.round(
    Math.min(
      LONGEST_PAUSE_MS,
      Math.max(backoffMs * 2 ** (attempt - 1) * (0.5 + Math.random() / 2), retryAfterSeconds * 1000),
    ),
  );
}

export function reasonOf({ code, detail, errors = [] }: ProblemDetails): string {
  const problems = errors
    .filter(({ message }) => message !== detail)
    .slice(0, 20)
    .map(formatProblem);
  return [`${code}: ${detail}`, ...problems].join(' ').slice(0, 2000);
}
