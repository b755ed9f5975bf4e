import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Visit } from '../graph/Visit.js';
import { addVary } from './crossOrigin.js';
import type { Answer } from './send.js';

/** Gives an answer the Cache-Control and ETag of its operations, and turns it into a 304 if the client has it. */
export function applyCaching(
  answer: Answer,
  { method, headers: asked }: IncomingMessage,
  visit: Visit,
  varies: readonly string[],
): void {
  const { headers, status, body = '' } = answer;
  const isGet = method === 'GET' || method === 'HEAD';
  const policy = status === 200 ? visit.cachePolicy : undefined;
  if (!policy?.maxAge) {
    if (isGet) headers['cache-control'] ??= 'no-store';
    return;
  }
  const isPrivate =
    policy.isPrivate || visit.auth !== undefined || visit.personal || headers['set-cookie'] !== undefined;
  headers['cache-control'] ??= `${isPrivate ? 'private' : 'public'}, max-age=${policy.maxAge}`;
  for (const name of varies) addVary(headers, name);
  // Weak, since it stands for the compressed forms too.
  const tag = `"${createHash('sha256').update(body).digest('base64url').slice(0, 27)}"`;
  headers.etag ??= `W/${tag}`;
  if (isGet && (asked['if-none-match']?.includes(tag) || asked['if-none-match'] === '*')) {
    answer.status = 304;
    answer.body = undefined;
  }
}
