import type { Cancellation } from './Cancellation.js';

/** Lets so many calls run at once, and so many more wait their turn. */
export class Slots {
  #free: number;
  readonly #mostWaiting: number;
  readonly #waiting = new Set<() => void>();

  constructor(size: number, mostWaiting: number) {
    this.#free = size;
    this.#mostWaiting = mostWaiting;
  }

  /** True if a slot was free, false if the queue is full, else a promise of one. */
  take(cancellation: Cancellation): boolean | Promise<true> {
    if (this.#free > 0) {
      this.#free--;
      return true;
    }
    if (this.#waiting.size >= this.#mostWaiting) return false;
    return new Promise((resolve, reject) => {
      const wake = (): void => {
        stopListening();
        resolve(true);
      };
      this.#waiting.add(wake);
      const stopListening = cancellation.listen((reason) => {
        this.#waiting.delete(wake);
        reject(reason);
      });
    });
  }

  release(): void {
    const [next] = this.#waiting;
    if (next) {
      this.#waiting.delete(next);
      next();
    } else this.#free++;
  }
}
