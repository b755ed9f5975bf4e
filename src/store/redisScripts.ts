// Each step of the store is one script, so that it is atomic among instances. Times are Redis's own.
const NOW = "local time = redis.call('TIME') local now = time[1] * 1000 + math.floor(time[2] / 1000)";

/** About what Redis takes for a cache entry, besides its key and value. */
export const ENTRY_OVERHEAD = 300;

export const SCRIPTS = {
  /** KEYS: entry, index, sizes. ARGV: value, milliseconds, budget. The oldest entries go until the rest fit. */
  keepEntry: {
    numberOfKeys: 3,
    lua: `${NOW}
      local size = #ARGV[1] + #KEYS[1] + ${ENTRY_OVERHEAD}
      if size > tonumber(ARGV[3]) then return redis.call('DEL', KEYS[1]) end
      local total = redis.call('HINCRBY', KEYS[3], 'total', size - (redis.call('HGET', KEYS[3], KEYS[1]) or 0))
      redis.call('HSET', KEYS[3], KEYS[1], size)
      redis.call('ZADD', KEYS[2], time[1] * 1000000 + time[2], KEYS[1])
      redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
      while total > tonumber(ARGV[3]) do
        local oldest = redis.call('ZPOPMIN', KEYS[2])[1]
        if not oldest then return redis.call('DEL', KEYS[3]) end
        total = redis.call('HINCRBY', KEYS[3], 'total', 0 - (redis.call('HGET', KEYS[3], oldest) or 0))
        redis.call('HDEL', KEYS[3], oldest)
        redis.call('DEL', oldest)
      end`,
  },
  /** KEYS: index, sizes. ARGV: entry, its size, budget. Gives the oldest entries, which must go for the rest to fit. */
  countEntry: {
    numberOfKeys: 2,
    lua: `${NOW}
      local total = redis.call('HINCRBY', KEYS[2], 'total', ARGV[2] - (redis.call('HGET', KEYS[2], ARGV[1]) or 0))
      redis.call('HSET', KEYS[2], ARGV[1], ARGV[2])
      redis.call('ZADD', KEYS[1], time[1] * 1000000 + time[2], ARGV[1])
      local surplus = {}
      while total > tonumber(ARGV[3]) do
        local oldest = redis.call('ZPOPMIN', KEYS[1])[1]
        if not oldest then redis.call('DEL', KEYS[2]) break end
        total = redis.call('HINCRBY', KEYS[2], 'total', 0 - (redis.call('HGET', KEYS[2], oldest) or 0))
        redis.call('HDEL', KEYS[2], oldest)
        surplus[#surplus + 1] = oldest
      end
      return surplus`,
  },
  /** ARGV: value, milliseconds. */
  addRecord: {
    numberOfKeys: 1,
    lua: `local existing = redis.call('GET', KEYS[1])
      if not existing then redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
      return existing`,
  },
  /** ARGV: expected, value or "" to remove, milliseconds. */
  replaceRecord: {
    numberOfKeys: 1,
    lua: `if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return end
      if ARGV[2] == '' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end`,
  },
  /** ARGV: points, limit, window. */
  spendPoints: {
    numberOfKeys: 1,
    lua: `local left = redis.call('PTTL', KEYS[1])
      if (redis.call('GET', KEYS[1]) or 0) + ARGV[1] > tonumber(ARGV[2]) then return left > 0 and left or tonumber(ARGV[3]) end
      redis.call('INCRBY', KEYS[1], ARGV[1])
      if left < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[3]) end
      return 0`,
  },
  /** ARGV: count, window, longest wait. The list holds the times of the latest turns. */
  bookTurn: {
    numberOfKeys: 1,
    lua: `${NOW}
      local earlier = redis.call('LINDEX', KEYS[1], ARGV[1] - 1)
      local wait = earlier and math.max(0, earlier + ARGV[2] - now) or 0
      if wait > tonumber(ARGV[3]) then return wait end
      redis.call('LPUSH', KEYS[1], now + wait)
      redis.call('LTRIM', KEYS[1], 0, ARGV[1] - 1)
      redis.call('PEXPIRE', KEYS[1], ARGV[2] + wait)
      return wait`,
  },
};

type ScriptName = keyof typeof SCRIPTS;

/** A name that ends in "Buffer" gives bytes. */
export type Scripts = Record<
  ScriptName | `${ScriptName}Buffer`,
  (...args: (string | number | Buffer)[]) => Promise<unknown>
>;
