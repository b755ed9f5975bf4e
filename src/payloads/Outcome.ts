import { STATUS_CODES } from 'node:http';
import type { Problem } from '../errors/PayloadError.js';

/** RFC 9457, with Trestle's error code. */
export interface ProblemDetails {
  type: 'about:blank';
  title: string;
  status: number;
  detail: string;
  code: string;
  source?: string;
  /** Seconds. */
  retryAfter?: number;
  errors?: readonly Problem[];
  requestId?: string;
}

/** What a route answers, before it is written in any format. */
export interface Outcome {
  status: number;
  value?: unknown;
  problem?: ProblemDetails;
  /** The operation succeeded, but a field below its root failed. */
  partial?: boolean;
}

export function problemOutcome(status: number, code: string, detail: string, more?: Partial<ProblemDetails>): Outcome {
  return {
    status,
    problem: { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, detail, code, ...more },
  };
}
