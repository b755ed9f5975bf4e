import { messageOf } from '../../errors/ValueError.js';
import type { CallReport } from '../../execution/Runtime.js';
import { writeJson } from '../../formats/json.js';
import type { ShownCall } from '../../sources/call.js';
import { guardBehind } from '../../sources/failures.js';
import type { GrpcCall } from '../../sources/grpc/call.js';
import { asHttpSettings } from '../../sources/grpc/options.js';
import type { Call, Reply } from '../../sources/http/call.js';
import { authsOf } from '../../sources/http/credentials.js';
import type { AnySettings } from '../../sources/kinds.js';
import type { SqlCall } from '../../sources/sql/call.js';
import type { CallTrace, RequestTrace } from '../page/messages.js';
import { describeRequests, detailOf } from './describeRequests.js';
import type { Masks } from './Masks.js';
import type { WatchedCall } from './watchCall.js';

export type ReportedCall = WatchedCall & { report: CallReport };

const GUARDS = { breaker: 'breaker open', rateLimit: 'rate limit', maxQueue: 'queue full' };

function whyNotSent({ report, requests, error }: ReportedCall, settings: AnySettings): CallTrace['skipped'] {
  if (requests.length > 0 || report.attempts > 0) return undefined;
  const guard = guardBehind(error);
  if (guard) return { reason: GUARDS[guard], why: `The source was not called: ${detailOf(error)}` };
  if (report.cache === 'hit' || report.cache === 'stale')
    return { reason: `cache ${report.cache}`, why: 'The reply came from the cache, so the service was not called.' };
  if (error !== undefined) return { reason: 'not sent', why: detailOf(error) };
  if ('coalesce' in settings && settings.coalesce)
    return { reason: 'shared', why: "Another request was making the same call, and this one took that one's reply." };
  return undefined;
}

/** Without the URL and the body, which are shown beside it. */
function problemOf(error: unknown, raw: string | undefined): string {
  const why = detailOf(error).replace(/^\S+ \S+ answered \d+: /, '');
  const bare = (text: string): string => text.slice(0, 2000).replace(/\s/g, '');
  return raw !== undefined && bare(raw).startsWith(bare(why).slice(0, 100)) ? messageOf(error) : why;
}

function remoteOperation({ body }: Call): string | undefined {
  const { query } = typeof body === 'string' && body.startsWith('{"query":') ? JSON.parse(body) : { query: undefined };
  return typeof query === 'string' ? query : undefined;
}

/** The call's requests. One that put none on the wire, or not by HTTP, is shown as it was asked for. */
function requestsOf({ report, requests }: ReportedCall, settings: AnySettings, masks: Masks): RequestTrace[] {
  if ('sql' in settings) {
    const { text, values } = report.call as SqlCall;
    return [{ statement: masks.text(text), bodyTitle: 'Values', body: masks.indented(writeJson(values)) }];
  }
  if ('grpc' in settings) {
    const { method, request } = report.call as GrpcCall;
    const keys = authsOf(asHttpSettings(settings)).map((auth) => auth.type === 'apiKey' && auth.header?.toLowerCase());
    const sent = requests.findLast(({ http }) => !http);
    const headers = sent && masks.headers(sent.headers, (name) => keys.includes(name));
    const body = masks.indented(writeJson(request ?? {}));
    const logins = describeRequests(
      requests,
      { method: 'POST', path: '', kind: 'write' },
      asHttpSettings(settings),
      masks,
    );
    return [...logins, { method: 'gRPC', url: `${settings.grpc}/${method}`, headers, bodyTitle: 'Message', body }];
  }
  const call = report.call as Call;
  const reply = report.reply as Reply | undefined;
  const sent = describeRequests(requests, call, settings, masks);
  if (sent.every(({ isLogin }) => isLogin)) {
    const url = masks.url(
      reply?.url ?? String(call.link ?? [settings.baseUrl].flat()[0]?.replace(/\/$/, '') + call.path),
    );
    const body = typeof call.body === 'string' ? masks.indented(call.body) : undefined;
    sent.push({ method: call.method, url, body, replyHeaders: reply && masks.headers(reply.headers) });
  }
  const operation = settings.graphql ? remoteOperation(call) : undefined;
  return sent.map((each) => (operation && !each.isLogin ? { ...each, statement: masks.text(operation) } : each));
}

/** A call as the page shows it, apart from its place in the operation. */
export function describeCall(
  watched: ReportedCall,
  { request, status, raw }: ShownCall,
  settings: AnySettings,
  masks: Masks,
): Omit<CallTrace, 'start' | 'mapped'> {
  const { source, call, milliseconds, attempts, cache, outcome } = watched.report;
  // First, since the masks learn from the headers what to hide in the rest.
  const requests = requestsOf(watched, settings, masks);
  const skipped = whyNotSent(watched, settings);
  // Every call to a graph is a POST to one URL, so only its operation tells it from the others.
  const operation = 'graphql' in settings && settings.graphql ? requests.at(-1)?.statement : undefined;
  return {
    source,
    request: operation ?? masks.text(request),
    requests,
    milliseconds,
    retries: Math.max(0, attempts - 1),
    batchSize: call.batchSize,
    cache,
    outcome,
    status,
    raw: raw && masks.indented(raw),
    skipped: skipped && { ...skipped, why: masks.text(skipped.why) },
    problem: watched.error === undefined || skipped ? undefined : masks.text(problemOf(watched.error, raw)),
  };
}
