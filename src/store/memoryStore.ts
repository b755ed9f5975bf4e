import { LRUCache } from 'lru-cache';
import { Listeners } from './Listeners.js';
import type { Cache, Records, Store } from './Store.js';

const RECORD_BYTES = 64 * 1024 * 1024;
const MOST_CALLERS = 100_000;
/** About what V8 and the allocator take for each, besides its key and value. A buffer costs more than a string. */
const [RECORD_OVERHEAD, ENTRY_OVERHEAD] = [300, 600];

/** A small buffer is a slice of a shared slab, all of which it would keep alive. */
function ownCopy(value: Buffer): Buffer {
  const own = Buffer.allocUnsafeSlow(value.length);
  value.copy(own);
  return own;
}

/** A joined or sliced text keeps all of its parts alive. */
const ownText = (text: string): string => Buffer.from(text).toString();

function memoryCache(maxBytes: number): Cache {
  const entries = new LRUCache<string, Buffer>({
    maxSize: maxBytes,
    sizeCalculation: (value, key) => value.length + key.length + ENTRY_OVERHEAD,
  });
  const marks = new Map<string, Buffer>();
  return {
    get: async (keys) => keys.map((key) => marks.get(key) ?? entries.get(key)),
    mark: async (key, value) => void marks.set(key, ownCopy(value)),
    set: async (key, value, milliseconds) =>
      void entries.set(ownText(key), ownCopy(value), { ttl: Math.ceil(milliseconds) }),
  };
}

function memoryRecords(): Records {
  const records = new LRUCache<string, string>({
    maxSize: RECORD_BYTES,
    ttlResolution: 0,
    sizeCalculation: (value, key) => value.length + key.length + RECORD_OVERHEAD,
  });
  return {
    async add(key, value, milliseconds) {
      const existing = records.get(key);
      if (existing === undefined) records.set(key, value, { ttl: Math.ceil(milliseconds) });
      return existing;
    },
    async replace(key, expected, value, milliseconds) {
      if ((records.get(key) ?? expected) === expected) records.set(key, value, { ttl: Math.ceil(milliseconds) });
    },
  };
}

function memoryTurns(): Store['bookTurn'] {
  const rings = new Map<string, { times: number[]; booked: number }>();
  return async (key, count, windowMs, mostMs) => {
    const ring = rings.get(key) ?? { times: [], booked: 0 };
    rings.set(key, ring);
    const now = performance.now();
    const wait = Math.max(0, (ring.times[ring.booked % count] ?? -Infinity) + windowMs - now);
    if (wait <= mostMs) ring.times[ring.booked++ % count] = now + wait;
    return wait;
  };
}

function memoryAllowances(): Store['spend'] {
  const windows = new LRUCache<string, { spent: number; endsAt: number }>({
    maxSize: MOST_CALLERS,
    sizeCalculation: () => 1,
  });
  return async (key, points, limit, windowMs) => {
    const now = performance.now();
    const known = windows.get(key);
    const window = known && known.endsAt > now ? known : { spent: 0, endsAt: Math.floor(now) + windowMs };
    if (window.spent + points > limit) return window.endsAt - now;
    window.spent += points;
    if (window !== known) windows.set(ownText(key), window);
    return 0;
  };
}

function memoryEvents(): Store['events'] {
  const listeners = new Listeners();
  return {
    publish: async (topic, event) => listeners.tell(topic, event),
    subscribe: async (topic, listener) => listeners.add(topic, listener),
  };
}

export function createMemoryStore({ cacheBytes }: { cacheBytes: number }): Store {
  return {
    shared: false,
    isUp: () => true,
    cache: memoryCache(cacheBytes),
    records: memoryRecords(),
    events: memoryEvents(),
    bookTurn: memoryTurns(),
    spend: memoryAllowances(),
    close: async () => {},
  };
}
