import type { Row } from '../formats/values.js';
import type { Cancellation } from '../upstream/Cancellation.js';
import type { DeadLetters } from './DeadLetters.js';
import type { Stop } from './Workplace.js';

export interface Message {
  bytes: Buffer;
  contentType?: string;
  contentEncoding?: string;
  /** The sender's id for it, if it gave one. */
  id?: string;
  /** With names in lower case. */
  headers: Row;
  /** Fires when the consumer stops or loses its connection. The broker then delivers the message again. */
  abandoned: Cancellation;
}

/** Nothing for a message that is done, or why it is a dead letter. A rejection leaves it with the broker. */
export type MessageHandler = (
  message: Message,
) => Promise<{ reason: string; attempts: number; operation?: string } | undefined>;

/** All that Trestle asks of a message broker. */
export interface Broker {
  /** Hands over a queue's messages, at most `limit` at once, and reconnects for as long as it takes. */
  consume(queue: string, limit: number, handle: MessageHandler): { isUp(): boolean; stop: Stop };
  deadLetters(queue: string): Promise<DeadLetters>;
}
