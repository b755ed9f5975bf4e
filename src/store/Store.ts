/** Keeps replies and other things that can be fetched again. It never rejects: a failure is a miss. */
export interface Cache {
  get(keys: readonly string[]): Promise<(Buffer | undefined)[]>;
  set(key: string, value: Buffer, milliseconds: number): Promise<void>;
  /** Sets one of a bounded number of small keys that entries depend on, and that must outlast them. */
  mark(key: string, value: Buffer, milliseconds: number): Promise<void>;
}

/** Small records that must not be lost or doubled. Each step is atomic, and rejects if the store is down. */
export interface Records {
  /** Stores the value unless the key has one, and gives the one that it has. */
  add(key: string, value: string, milliseconds: number): Promise<string | undefined>;
  /** Stores the value, or removes the key if there is none, unless the key holds something other than `expected`. */
  replace(key: string, expected: string, value: string | undefined, milliseconds: number): Promise<void>;
}

/** Delivers each event at most once, to those who listen at that moment. It never rejects. */
export interface Events {
  publish(topic: string, event: string): Promise<void>;
  /** Resolves, to the function that unsubscribes, once later events are sure to be heard. */
  subscribe(topic: string, listener: (event: string) => void): Promise<() => void>;
}

/** The state that instances share: in this process by default, or on Redis. */
export interface Store {
  /** Whether other instances write to it too. */
  readonly shared: boolean;
  isUp(): boolean;
  readonly cache: Cache;
  readonly records: Records;
  readonly events: Events;
  /**
   * Books a turn among at most `count` in any window of `windowMs`, and gives the wait for it.
   * A wait longer than `mostMs` is given without booking anything.
   */
  bookTurn(key: string, count: number, windowMs: number, mostMs: number): Promise<number>;
  /** Takes points from `limit` for each window of `windowMs`. Gives 0, or takes nothing and gives the window's rest. */
  spend(key: string, points: number, limit: number, windowMs: number): Promise<number>;
  close(): Promise<void>;
}
