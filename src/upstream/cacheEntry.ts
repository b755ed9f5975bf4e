import type { IncomingHttpHeaders } from 'node:http';
import CachePolicy from 'http-cache-semantics';
import { type HeaderValues, headerText, type RawReply } from './call.js';

const FORMAT_VERSION = 1;

export interface CacheEntry {
  reply: RawReply;
  policy: CachePolicy;
  /** The generation of its path when it was asked for. A write starts a new one. */
  generation: string;
}

export function encodeEntry({ reply: { bytes, ...reply }, policy, generation }: CacheEntry): Buffer {
  const head = JSON.stringify({ version: FORMAT_VERSION, reply, policy: policy.toObject(), generation });
  return Buffer.concat([Buffer.from(`${head}\n`), bytes]);
}

/** An entry in any other format is a miss, and is fetched again. */
export function decodeEntry(stored: Buffer): CacheEntry | undefined {
  const end = stored.indexOf('\n');
  try {
    const { version, reply, policy, generation } = JSON.parse(stored.toString('utf8', 0, end));
    if (version !== FORMAT_VERSION) return undefined;
    return { reply: { ...reply, bytes: stored.subarray(end + 1) }, policy: CachePolicy.fromObject(policy), generation };
  } catch {
    return undefined;
  }
}

/**
 * RFC 9111's rules for a shared cache, without heuristic freshness. A `ttl` takes the place of the reply's own.
 * The entry's key covers every header that was sent, so the policy is given none of their values to keep.
 */
export function policyFor(
  headers: IncomingHttpHeaders,
  status: number,
  sent: HeaderValues,
  authorized: boolean,
  ttl: number | undefined,
): CachePolicy {
  const replyHeaders = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, headerText(value)]));
  const rules = replyHeaders['cache-control']?.toLowerCase();
  const { etag, 'last-modified': modified } = replyHeaders;
  const options = { shared: true, cacheHeuristic: 0, immutableMinTimeToLive: 0 };
  if (ttl !== undefined) {
    const staleIfError = /stale-if-error=\d+/.exec(rules ?? '')?.[0] ?? '';
    return new CachePolicy(
      { headers: {} },
      { status: 200, headers: { 'cache-control': `max-age=${ttl}, ${staleIfError}`, etag, 'last-modified': modified } },
      options,
    );
  }
  const variesByRequest = /(?:^|,)\s*(?:\*|x-request-id|traceparent)\s*(?:,|$)/i.test(replyHeaders.vary ?? '');
  // The library counts only the Age header. RFC 9111 also counts the time since Date, which is in whole seconds.
  const apparentAge = Math.floor((Date.now() - Date.parse(replyHeaders.date ?? '')) / 1000) - 1;
  const age = String(Math.max(Number.parseInt(replyHeaders.age ?? '', 10) || 0, apparentAge || 0));
  return new CachePolicy(
    { headers: { authorization: authorized ? 'given' : undefined, 'cache-control': sent['cache-control'] } },
    {
      status,
      headers: {
        ...replyHeaders,
        age,
        vary: undefined,
        'set-cookie': replyHeaders['set-cookie'] && 'given',
        'cache-control': variesByRequest ? 'no-store' : rules,
      },
    },
    options,
  );
}

/** Whether a stale entry may stand in for a failure, by RFC 5861. */
export function coversFailure({ policy }: CacheEntry): boolean {
  const rules = headerText(policy.responseHeaders()['cache-control']) ?? '';
  const seconds = Number(/stale-if-error="?(\d+)/.exec(rules)?.[1]);
  return !/must-revalidate|proxy-revalidate|no-cache/.test(rules) && policy.age() < policy.maxAge() + seconds;
}

export function validatorsOf({ headers }: RawReply): HeaderValues | undefined {
  const [etag, modified] = [headerText(headers.etag), headerText(headers['last-modified'])];
  return etag || modified
    ? { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) }
    : undefined;
}
