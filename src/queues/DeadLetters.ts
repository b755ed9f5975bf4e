import { isUtf8 } from 'node:buffer';
import { utf8TextInSteps } from '../formats/longText.js';
import { atOnce, type Steps } from '../formats/slices.js';

/** Work that was accepted and could not be done. */
export interface DeadLetter {
  id: string;
  /** The route's address, or `broker/queue`. */
  from: string;
  operation?: string;
  reason: string;
  failedAt?: string;
  attempts?: number;
  /** The message's key, on a broker that keeps order by it. */
  key?: string;
  /** The message had no value, so there is no payload. */
  tombstone?: boolean;
  contentType?: string;
  /** As text, or in `payloadBase64` if it is not UTF-8. */
  payload?: string;
  payloadBase64?: string;
  variables?: unknown;
}

export type Verdict = 'keep' | 'retry' | 'drop';

/** One place where dead letters are kept. */
export interface DeadLetters {
  /** Shows each letter that is there now to `judge`, oldest first, and does as it says. */
  review(judge: (letter: DeadLetter) => Verdict): Promise<void>;
  close(): Promise<void>;
}

type PayloadFields = Pick<DeadLetter, 'payload' | 'payloadBase64'>;

export function* payloadFieldsInSteps(bytes: Buffer): Steps<PayloadFields> {
  return isUtf8(bytes) ? { payload: yield* utf8TextInSteps(bytes) } : { payloadBase64: bytes.toString('base64') };
}

export const payloadFields = (bytes: Buffer): PayloadFields => atOnce(payloadFieldsInSteps(bytes));
