import { GatewayError } from '../errors/GatewayError.js';
import { messageOf, ValueError } from '../errors/ValueError.js';
import { readReply } from '../formats/readReply.js';
import type { Content } from '../formats/readText.js';
import { isRow } from '../formats/values.js';
import { type Call, headerText, type RawReply, type Reply } from './call.js';
import { type FailureCode, failure } from './failures.js';
import { parseHttpDate } from './httpDate.js';
import type { SourceSettings } from './options.js';

const CODES: Record<number, FailureCode> = {
  400: 'BAD_USER_INPUT',
  404: 'NOT_FOUND',
  409: 'CONFLICT',
  422: 'BAD_USER_INPUT',
  429: 'RATE_LIMITED',
};
const CALLERS_FAULT: Record<number, FailureCode> = { 401: 'UNAUTHENTICATED', 403: 'FORBIDDEN' };
const LONGEST_MESSAGE = 300;
const LOGGED_BYTES = 1000;

const refused = new WeakMap<Error, { call: Call; reply: Reply }>();

/** The call and the reply behind an error, if the service did answer. */
export function exchangeBehind(error: unknown): { call: Call; reply: Reply } | undefined {
  return error instanceof Error ? refused.get(error) : undefined;
}

/** Retry-After, which is a number of seconds, or a date on the service's own clock. */
export function retryAfterSeconds({ headers }: RawReply): number | undefined {
  const text = headerText(headers['retry-after'])?.trim();
  if (!text) return undefined;
  const now = parseHttpDate(headerText(headers.date)) || Date.now();
  const seconds = /^\d+(\.\d+)?$/.test(text) ? Number(text) : (parseHttpDate(text) - now) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}

function messageForUser({ status, body, format }: Reply): string | undefined {
  if (format !== 'json' || !isRow(body) || (status !== 400 && status !== 409 && status !== 422)) return undefined;
  return [body.message, body.detail].find(
    (text): text is string => typeof text === 'string' && text !== '' && text.length <= LONGEST_MESSAGE,
  );
}

/** Reads a reply's body, or throws the error that the reply stands for. */
export function interpret(
  source: string,
  settings: SourceSettings,
  call: Call,
  raw: RawReply,
  asCaller: boolean,
): Reply {
  const { status, headers, bytes, url } = raw;
  const succeeded = status >= 200 && status < 300;
  let content: Content;
  let unreadable: string | undefined;
  try {
    content = call.raw
      ? { body: bytes, format: 'text' }
      : readReply(bytes, headerText(headers['content-type']), settings.charset);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    content = { body: bytes.toString(), format: 'text' };
    unreadable = error.message;
  }
  const reply: Reply = {
    status,
    headers,
    bytes,
    url,
    body: content.body,
    format: content.format,
    element: content.element,
  };

  function refuse(code: FailureCode, why: string): never {
    const detail = `${call.method} ${url} answered ${status}: ${why}`;
    const plain = failure(source, code, detail, { upstreamStatus: status, retryAfterSeconds: retryAfterSeconds(raw) });
    const message = messageForUser(reply);
    const error = message === undefined ? plain : new GatewayError(code, message, plain.facts);
    refused.set(error, { call, reply });
    throw error;
  }

  if (content.fault !== undefined) refuse('UPSTREAM_ERROR', content.fault);
  if (!succeeded) {
    refuse(
      CODES[status] ?? (asCaller ? CALLERS_FAULT[status] : undefined) ?? 'UPSTREAM_ERROR',
      bytes.toString('utf8', 0, LOGGED_BYTES),
    );
  }
  if (unreadable !== undefined) refuse('BAD_UPSTREAM_DATA', unreadable);
  if (settings.errorWhen && reply.format !== 'empty' && !call.raw) {
    let complaint: unknown;
    try {
      complaint = settings.errorWhen(reply.body);
    } catch (error) {
      refuse('BAD_UPSTREAM_DATA', `errorWhen threw: ${messageOf(error)}`);
    }
    if (complaint)
      refuse('UPSTREAM_ERROR', typeof complaint === 'object' ? JSON.stringify(complaint) : String(complaint));
  }
  return reply;
}
