export type Listener = (event: string) => void;

/** This instance's listeners, by topic. */
export class Listeners {
  readonly #byTopic = new Map<string, Set<Listener>>();

  get topics(): string[] {
    return [...this.#byTopic.keys()];
  }

  has(topic: string): boolean {
    return this.#byTopic.has(topic);
  }

  /** Gives the function that removes the listener. */
  add(topic: string, listener: Listener): () => void {
    this.#byTopic.set(topic, (this.#byTopic.get(topic) ?? new Set<Listener>()).add(listener));
    return () => {
      const listeners = this.#byTopic.get(topic);
      if (listeners?.delete(listener) && listeners.size === 0) this.#byTopic.delete(topic);
    };
  }

  tell(topic: string, event: string): void {
    for (const listener of this.#byTopic.get(topic) ?? []) listener(event);
  }
}
