import type { IncomingHttpHeaders } from 'node:http';
import type { Settings } from '../project/config.js';

const UNDECLARED_BYTES = 1024 * 1024;

/** The requests in flight: to refuse those that there is no room for, and to wait for them when stopping. */
export class Load {
  requests = 0;
  draining = false;
  #bytes = 0;
  readonly #held = new Set<() => void>();
  #onIdle: (() => void) | undefined;
  readonly #limits: Settings['limits'];

  constructor(limits: Settings['limits']) {
    this.#limits = limits;
  }

  /** What a request's body is counted as. One past its limit is refused unread, and one alone always has room. */
  weigh(headers: IncomingHttpHeaders): number {
    const declared = Number(headers['content-length'] ?? 0);
    const bytes =
      headers['transfer-encoding'] || headers['content-encoding'] ? Math.max(declared, UNDECLARED_BYTES) : declared;
    return bytes > this.#limits.payloadBytes ? 0 : Math.min(bytes, this.#limits.concurrentBytes);
  }

  enter(bytes: number): boolean {
    // Large uploads must not shut out small requests, which the count bounds.
    const isFull =
      this.requests >= this.#limits.concurrentRequests ||
      (bytes > 16_384 && this.#bytes + bytes > this.#limits.concurrentBytes);
    if (isFull) return false;
    this.requests++;
    this.#bytes += bytes;
    return true;
  }

  leave(bytes: number): void {
    this.#bytes -= bytes;
    if (--this.requests === 0) this.#onIdle?.();
  }

  /** Counts work that is never refused, so that stopping waits for it too. */
  async during<T>(work: () => Promise<T>): Promise<T> {
    this.requests++;
    try {
      return await work();
    } finally {
      this.leave(0);
    }
  }

  get hasRoomToHold(): boolean {
    return !this.draining && this.#held.size < this.#limits.subscriptions;
  }

  /** Counts a connection that stays open, which `end` ends when the gateway stops. Gives the function that forgets it. */
  hold(end: () => void): () => void {
    this.#held.add(end);
    if (this.draining) end();
    return () => this.#held.delete(end);
  }

  /** Resolves once nothing is in flight, even for clients who have left, or after `graceMs`. */
  drain(graceMs: number): Promise<void> {
    this.draining = true;
    for (const end of this.#held) end();
    return new Promise((resolve) => {
      if (this.requests === 0) return resolve();
      const timer = setTimeout(resolve, graceMs);
      this.#onIdle = () => resolve(clearTimeout(timer));
    });
  }
}
