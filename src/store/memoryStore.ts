import { LRUCache } from 'lru-cache';
import type { Cache, Records, Store } from './Store.js';

const RECORD_BYTES = 64 * 1024 * 1024;
const ENTRY_OVERHEAD = 300;

function memoryCache(maxBytes: number): Cache {
  const entries = new LRUCache<string, Buffer>({
    maxSize: maxBytes,
    sizeCalculation: (value, key) => value.length + key.length + ENTRY_OVERHEAD,
  });
  return {
    get: async (keys) => keys.map((key) => entries.get(key)),
    async set(key, value, milliseconds) {
      // A small buffer is a slice of a shared slab, all of which it would keep alive.
      const own = Buffer.allocUnsafeSlow(value.length);
      value.copy(own);
      entries.set(key, own, { ttl: Math.ceil(milliseconds) });
    },
  };
}

function memoryRecords(): Records {
  const records = new LRUCache<string, string>({
    maxSize: RECORD_BYTES,
    ttlResolution: 0,
    sizeCalculation: (value, key) => value.length + key.length + ENTRY_OVERHEAD,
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

export function createMemoryStore({ cacheBytes }: { cacheBytes: number }): Store {
  return {
    shared: false,
    cache: memoryCache(cacheBytes),
    records: memoryRecords(),
    bookTurn: memoryTurns(),
    close: async () => {},
  };
}
