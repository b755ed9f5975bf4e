import { isRow, type Row } from '../../formats/values.js';
import { looksSecret } from '../http/credentials.js';
import type { Secrets } from './Secrets.js';

/** These name one request, and say nothing of what it asks. */
export const NAMES_ONE_REQUEST =
  /(?:request|correlation|trace|span)-?id$|idempotency|^(?:traceparent|tracestate|baggage|b3|x-b3-.*|sentry-trace)$/;
const OF_A_SIGNATURE = /signature|hmac|nonce|timestamp|^(?:x-amz-|x-ms-)?date$|digest$|^content-(?:length|md5)$/;
const NEVER_SECRET = /^(?:accept|if-|range$|content-type$|soapaction$)/;
const JWT = /^eyJ[\w-]+\.([\w-]+)\.[\w-]+$/;
const AWS_KEY_ID = /^AWS4-\S+ Credential=([^/]+)/;
const CLAIMS_OF_ONE_TOKEN = ['iat', 'exp', 'nbf', 'jti', 'auth_time', 'nonce', 'sid', 'at_hash'];
/** Shorter values, such as "en" or "true", are no credential. */
const SHORTEST_COOKIE = 8;

export function isCredential(name: string, value: string): boolean {
  if (NAMES_ONE_REQUEST.test(name) || name === 'www-authenticate') return false;
  return looksSecret(name.replace(/author(?!i[sz])/, '')) || /jwt|credential|assertion/.test(name) || JWT.test(value);
}

/** Who a caller is, in words that outlast one token. */
export function lastingClaims(claims: Row): string {
  const names = Object.keys(claims).filter((name) => !CLAIMS_OF_ONE_TOKEN.includes(name));
  return JSON.stringify(names.sort().map((name) => [name, claims[name]]));
}

/** A token that the gateway has verified is known by its claims, so the caller's next token matches too. */
function identityOf(token: string, auth: Row | undefined): string {
  const payload = JWT.exec(token)?.[1];
  if (!payload || !auth) return token;
  try {
    const claims: unknown = JSON.parse(Buffer.from(payload, 'base64url').toString());
    return isRow(claims) && claims.sub !== undefined && claims.sub === auth.sub ? lastingClaims(claims) : token;
  } catch {
    return token;
  }
}

/** Changes each secret in a header, and keeps the scheme or the cookies' names. */
export function mapCredential(name: string, value: string, change: (secret: string) => string): string {
  if (name.endsWith('cookie')) {
    const values = name === 'cookie' ? /(?<==)[^;]+/g : /(?<=^[^=;]*=)[^;]+/;
    return value.replace(values, change);
  }
  const scheme = /^(?:bearer|basic|token|digest) +/i.exec(value)?.[0] ?? '';
  const secret = value.slice(scheme.length);
  const password = /^basic/i.test(scheme) && /:(.+)/s.exec(Buffer.from(secret, 'base64').toString())?.[1];
  if (password) change(password);
  return scheme + change(secret);
}

export function hideCredential(name: string, value: string, secrets: Secrets, auth?: Row): string {
  return mapCredential(name, value, (secret) =>
    name.endsWith('cookie') && secret.length < SHORTEST_COOKIE
      ? secrets.fingerprint(secret)
      : secrets.hide(secret, identityOf(secret, auth)),
  );
}

/** Notes the credentials that a source has put in a request, which a reply may quote. */
export function noteSent(headers: Record<string, string>, secrets: Secrets): void {
  for (const [name, value] of Object.entries(headers)) {
    if (!isCredential(name, value)) continue;
    // S3's refusals quote the key's id by itself.
    secrets.addOwn(AWS_KEY_ID.exec(value)?.[1]);
    mapCredential(name, value, (secret) => {
      if (name !== 'cookie' || secret.length >= SHORTEST_COOKIE) secrets.addOwn(secret);
      return secret;
    });
  }
}

export interface SentHeaders {
  /** Those that the mapping or the resolver set. */
  own: Record<string, string>;
  forwarded: Record<string, string>;
  auth: Row | undefined;
}

/** The headers that tell one request from another. A source's fixed headers are the same for all. */
export function maskHeaders({ own, forwarded, auth }: SentHeaders, secrets: Secrets): Row | undefined {
  const masked: [string, string][] = [];
  for (const [name, value] of Object.entries({ ...forwarded, ...own })) {
    const isOwn = Object.hasOwn(own, name);
    if (NAMES_ONE_REQUEST.test(name) || (isOwn && OF_A_SIGNATURE.test(name))) continue;
    if (isCredential(name, value)) masked.push([name, hideCredential(name, value, secrets, auth)]);
    else masked.push([name, isOwn || NEVER_SECRET.test(name) ? secrets.scrub(value) : secrets.fingerprint(value)]);
  }
  return masked.length > 0 ? Object.fromEntries(masked.sort(([a], [b]) => (a < b ? -1 : 1))) : undefined;
}

/** Those of a request's headers that came from the client. */
export function forwardedIn(
  sent: Record<string, string>,
  names: readonly string[],
  given: Record<string, unknown>,
): Record<string, string> {
  const passed = names.map((name) => name.toLowerCase()).filter((name) => given[name] !== undefined);
  return Object.fromEntries(
    Object.entries(sent).filter(([name, value]) => passed.includes(name) && [given[name]].flat().join(', ') === value),
  );
}
