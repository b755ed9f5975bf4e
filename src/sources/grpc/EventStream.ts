import type { Deadline } from '../Deadline.js';
import { type Channel, cancel, type MetadataValues, type OpenCall, type Status, send } from './Channel.js';

const DONE = { done: true, value: undefined } as const;
/** grpc-js drops what is unread when a stream fails, so this much is read ahead of the client. */
const MOST_MESSAGES_AHEAD = 1000;
const MOST_BYTES_AHEAD = 1024 * 1024;

export interface StreamPlan {
  method: string;
  bytes: Uint8Array;
  metadata: MetadataValues;
  /** A method that streams both ways may take the end of its requests for the end of the call. */
  keepsSending: boolean;
  read(bytes: Uint8Array): Promise<unknown>;
  errorFor(status: Status): Error;
  onEnd(): void;
}

/** A server stream that stays open. A client that falls behind slows the server, and loses nothing. */
export class EventStream implements AsyncIterableIterator<unknown> {
  readonly #plan: StreamPlan;
  readonly #channel: Channel;
  readonly #call: OpenCall;
  readonly #messages: Buffer[] = [];
  #bytes = 0;
  #status: Status | undefined;
  #isLeft = false;
  #wake: (() => void) | undefined;

  constructor(channel: Channel, plan: StreamPlan) {
    this.#plan = plan;
    this.#channel = channel;
    this.#call = channel.open(plan.method, plan.metadata, Infinity, {
      onMessage: (bytes) => {
        this.#messages.push(bytes);
        this.#bytes += bytes.length;
        this.#readAhead();
        this.#wake?.();
      },
      onStatus: (status) => {
        this.#status = status;
        plan.onEnd();
        this.#wake?.();
      },
    });
    send(this.#call, plan.bytes);
    if (!plan.keepsSending) this.#call.halfClose();
    this.#call.startRead();
  }

  #readAhead(): void {
    const hasRoom = this.#messages.length < MOST_MESSAGES_AHEAD && this.#bytes < MOST_BYTES_AHEAD;
    if (hasRoom && !this.#status) this.#call.startRead();
  }

  /**
   * Gives the status if the stream failed to open. A server may send nothing, not even headers, before its first
   * event, so a connection is all that is waited for.
   */
  async opened(deadline: Deadline): Promise<Status | undefined> {
    const opening = new Promise<void>((resolve) => {
      this.#wake = resolve;
      this.#channel.whenConnected(deadline.millisecondsLeft, resolve);
    });
    try {
      await deadline.race(opening);
    } catch (error) {
      await this.return();
      throw error;
    }
    return this.#messages.length > 0 || this.#status?.code === 0 ? undefined : this.#status;
  }

  async next(): Promise<IteratorResult<unknown>> {
    if (this.#messages.length === 0 && !this.#status && !this.#isLeft)
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    if (this.#isLeft) return DONE;
    const bytes = this.#messages.shift();
    if (!bytes && this.#status?.code) throw this.#plan.errorFor(this.#status);
    if (!bytes) return DONE;
    this.#bytes -= bytes.length;
    this.#readAhead();
    return { done: false, value: await this.#plan.read(bytes) };
  }

  async return(): Promise<IteratorResult<unknown>> {
    this.#isLeft = true;
    if (!this.#status) cancel(this.#call);
    this.#wake?.();
    return DONE;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
