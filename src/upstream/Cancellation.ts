/** An AbortSignal without the EventTarget, which costs several microseconds on every call. */
export class Cancellation {
  reason: Error | undefined;
  #listeners: Set<(reason: Error) => void> | undefined;

  /** Calls the listener on cancellation, at once if that has happened. Gives a function that unsubscribes. */
  listen(listener: (reason: Error) => void): () => void {
    if (this.reason) listener(this.reason);
    this.#listeners ??= new Set();
    this.#listeners.add(listener);
    return () => this.#listeners?.delete(listener);
  }

  cancel(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    for (const listener of this.#listeners ?? []) listener(reason);
  }

  /** Waits for `work`, but rejects as soon as this is cancelled. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const stop = this.listen(reject);
      work.then(resolve, reject).finally(stop);
    });
  }

  async sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await this.race(
        new Promise((resolve) => {
          timer = setTimeout(resolve, milliseconds);
        }),
      );
    } finally {
      clearTimeout(timer);
    }
  }
}
