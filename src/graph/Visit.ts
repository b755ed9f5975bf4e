import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { Row } from '../formats/values.js';
import type { Cancellation } from '../upstream/Cancellation.js';

/** One client request, webhook delivery or queue message. It may run several operations. */
export interface Visit {
  id: string;
  headers: IncomingHttpHeaders;
  ip?: string;
  /** The caller's claims. */
  auth?: Row;
  /** Fires when the client disconnects. */
  gone?: Cancellation;
  idempotencyKey?: string;
  /** What resolvers have added to the reply. */
  replyHeaders?: Headers;
}

/** The client's request id if it is fit to log and pass on, else a new one. */
export function requestId(headers: IncomingHttpHeaders): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:/=+@-]{1,128}$/.test(given) ? given : randomUUID();
}
