import { buffer } from 'node:stream/consumers';
import type { PendingCall } from '../call.js';
import { type Call, type Caller, type HeaderValues, isStream, type RawReply } from '../http/call.js';
import { CONNECTION_HEADERS } from '../http/headerRules.js';
import { learnedSecretsOf } from '../http/LearnedSecrets.js';
import type { SourceSettings } from '../http/options.js';
import type { Transport } from '../http/transport.js';
import { describeRequest } from './httpRequest.js';
import { hideCredential, isCredential, NAMES_ONE_REQUEST, noteSent } from './maskHeaders.js';
import { maskPairs, maskText } from './maskText.js';
import { Origins } from './Origins.js';
import type { SourceRecordings } from './SourceRecordings.js';
import { type SortedLookups, sortLookups } from './sortLookups.js';
import { fromStoredBody, type StoredBody, toStoredBody } from './storedBody.js';

type Send = (pending: PendingCall<Call>, headers: HeaderValues, caller: Caller) => Promise<RawReply>;

type StoredReply = {
  status: number;
  /** Where a redirect led. */
  url?: string;
  headers?: Record<string, string | string[]>;
  body?: StoredBody;
};

export interface RecordingHttp {
  /** Stands outside logins, signatures, retries and redirects, so that a replay has none of them. */
  around(send: Send): Send;
  /** The same transport, which notes the credentials that go through it. */
  watch(transport: Transport): Transport;
}

const NEW_EACH_TIME = /^(?:age|expires|server-timing|cf-ray|x-runtime|x-response-time)$/;

export function recordingHttp(recordings: SourceRecordings, settings: SourceSettings): RecordingHttp {
  const { secrets } = recordings;
  const origins = new Origins(settings.baseUrl);
  const maskUrls = (text: string): string => maskPairs(origins.hide(text), 'reply', secrets);

  function isKept(name: string, { method, isFromCode }: Call, { headers }: RawReply): boolean {
    if (settings.returnHeaders.includes(name)) return true;
    if (name === 'content-length') return method === 'HEAD';
    if (name === 'set-cookie') return isFromCode === true;
    // A Retry-After that is a date is measured from the reply's own.
    if (name === 'date') return /\D/.test(headers['retry-after'] ?? '');
    const isOfTheWire = CONNECTION_HEADERS.has(name) || name === 'content-encoding';
    return !isOfTheWire && !NEW_EACH_TIME.test(name) && !NAMES_ONE_REQUEST.test(name);
  }

  function storeHeaders(reply: RawReply, call: Call): StoredReply['headers'] {
    const { headers } = reply;
    const names = Object.keys(headers).filter((name) => headers[name] !== undefined && isKept(name, call, reply));
    return Object.fromEntries(
      names.sort().map((name) => {
        const mask = (text: string): string =>
          isCredential(name, text) ? hideCredential(name, text, secrets) : maskUrls(text);
        const value = headers[name] as string | string[];
        return [name, Array.isArray(value) ? value.map(mask) : mask(value)];
      }),
    );
  }

  function store(reply: RawReply, call: Call, lookups: SortedLookups | undefined): StoredReply {
    for (const form of learnedSecretsOf(settings).forms) secrets.addOwn(JSON.parse(`"${form}"`));
    const headers = storeHeaders(reply, call);
    const masks = {
      text: (text: string) => maskText(origins.hide(lookups?.toSorted(text) ?? text), 'reply', secrets),
      bytes: (text: string) => secrets.scrubName(text),
    };
    return {
      status: reply.status,
      url: reply.redirected ? maskUrls(reply.url) : undefined,
      headers,
      body: toStoredBody(reply.bytes, masks, Boolean(call.raw || call.file)),
    };
  }

  function restore(stored: StoredReply, call: Call, lookups: SortedLookups | undefined): RawReply {
    const { origin, pathname } = new URL([settings.baseUrl].flat()[0] as string);
    const asked = call.link?.href ?? origin + (call.path ? pathname.replace(/\/$/, '') + call.path : pathname);
    return {
      status: stored.status,
      headers: JSON.parse(origins.restore(JSON.stringify(stored.headers ?? {}))),
      bytes: fromStoredBody(stored.body ?? {}, (text) => origins.restore(lookups?.fromSorted(text) ?? text)),
      url: stored.url === undefined ? asked : origins.restore(stored.url),
      redirected: stored.url !== undefined,
    };
  }

  const around: RecordingHttp['around'] = (send) => async (pending, headers, caller) => {
    const given = pending.call;
    // A file is read whole in both directions, since the recording needs all of it.
    const whole = isStream(given.body) ? await pending.deadline.race(buffer(given.body)) : given.body;
    const call: Call = { ...given, body: whole, file: given.file && {} };
    const isLookups = settings.graphql && call.batchSize && typeof whole === 'string' && whole.includes('"r0_');
    const lookups = isLookups ? sortLookups(whole, call.batchSize as number) : undefined;
    const body = Buffer.from(lookups?.body ?? whole ?? '');
    return recordings.through({
      request: describeRequest({ call, body, headers, caller }, { settings, secrets, origins }),
      isWrite: call.kind === 'write',
      async send() {
        const sending = { ...pending, call };
        try {
          return await send(sending, headers, caller);
        } finally {
          pending.attempts = sending.attempts;
        }
      },
      store: (reply) => store(reply, call, lookups),
      restore: (stored) => restore(stored as StoredReply, call, lookups),
    });
  };

  const watch: RecordingHttp['watch'] = (transport) => ({
    close: transport.close,
    send(exchange, cancellation) {
      noteSent(exchange.headers, secrets);
      // A login's password is in the project's code, and is seen only here.
      if (typeof exchange.body === 'string') maskText(exchange.body, 'reply', secrets);
      return transport.send(exchange, cancellation);
    },
  });

  return { around, watch };
}
