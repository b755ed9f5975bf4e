import type { Dispatcher } from 'undici';
import { asError } from '../../errors/ValueError.js';
import { isLongText } from '../../formats/longText.js';
import { inSlices } from '../../formats/slices.js';
import type { StreamedBody } from '../../formats/upload.js';
import { utf8BytesInSteps } from '../../formats/utf8Bytes.js';
import type { Cancellation } from '../Cancellation.js';
import { markUnsent } from '../failures.js';
import { type WireRequest, wire } from '../wire.js';
import { type Exchange, type HeaderValues, isStream, type RawReply } from './call.js';
import { createDispatchers } from './dispatchers.js';
import { FileReceiver } from './FileReceiver.js';
import type { SourceSettings } from './options.js';
import { Receiver } from './Receiver.js';
import { type SizedBody, sizedBody } from './sizedBody.js';

export type { Exchange };

export interface Transport {
  /** One request and its whole reply, whatever the status. Only a download's body comes later. */
  send(exchange: Exchange, cancellation: Cancellation): Promise<RawReply>;
  close(): Promise<void>;
}

/** undici's timers tick twice a second, and may fire a tick early. */
const TIMER_TICK_MS = 500;

type Body = Dispatcher.DispatchOptions['body'];

export function createTransport(source: string, settings: SourceSettings): Transport {
  // undici rests a connection for a turn of the event loop after each reply, and would open another meanwhile.
  const dispatchers = createDispatchers(settings, settings.maxConcurrency);
  // A download lasts as long as its client likes, so it must not hold a connection that other calls wait for.
  let forDownloads: typeof dispatchers | undefined;

  function dispatch(
    exchange: Exchange,
    headers: HeaderValues,
    body: Body,
    cancellation: Cancellation,
  ): Promise<RawReply> {
    const { origin, path, method, file } = exchange;
    const receiver = new (file ? FileReceiver : Receiver)(source, settings, exchange, cancellation);
    if (wire.hasSubscribers) {
      const http = { method, url: origin + path, body: exchange.body, reply: receiver.reply };
      wire.publish({ headers, http } satisfies WireRequest);
    }
    // Without `idempotent: false`, undici itself may resend a request that was queued behind a failed one.
    const request = { origin, path, method, headers, body, idempotent: false };
    if (file?.download) {
      // An earlier try may have begun a file that was then not taken.
      file.download.close();
      forDownloads ??= createDispatchers(settings);
      // The deadline ends when the file begins. From then on it bounds each silence of the service's.
      const bodyTimeout = Math.ceil(settings.timeoutMs) + TIMER_TICK_MS;
      (forDownloads.get(origin) as Dispatcher).dispatch({ ...request, bodyTimeout }, receiver);
    } else (dispatchers.get(origin) as Dispatcher).dispatch(request, receiver);
    return receiver.reply;
  }

  async function sendStream(exchange: Exchange, stream: StreamedBody, cancellation: Cancellation): Promise<RawReply> {
    let sized: SizedBody;
    try {
      sized = await sizedBody(stream, cancellation);
    } catch (error) {
      if (error !== cancellation.reason) markUnsent(asError(error));
      throw error;
    }
    const headers = { ...exchange.headers };
    if (sized.size !== undefined) headers['content-length'] = String(sized.size);
    return dispatch(exchange, headers, sized.body, cancellation);
  }

  async function sendLongText(exchange: Exchange, text: string, cancellation: Cancellation): Promise<RawReply> {
    const bytes = await inSlices(utf8BytesInSteps(text), cancellation);
    return dispatch(exchange, { ...exchange.headers }, bytes, cancellation);
  }

  function send(exchange: Exchange, cancellation: Cancellation): Promise<RawReply> {
    if (cancellation.reason) return Promise.reject(cancellation.reason);
    const { headers, body } = exchange;
    if (isStream(body)) return sendStream(exchange, body, cancellation);
    if (isLongText(body)) return sendLongText(exchange, body, cancellation);
    // ProxyAgent writes Host into the headers that it is given, and a retry may be for another host.
    return dispatch(exchange, settings.proxy ? { ...headers } : headers, body, cancellation);
  }

  async function close(): Promise<void> {
    const all = new Set([...dispatchers.values(), ...(forDownloads?.values() ?? [])]);
    await Promise.all([...all].map((dispatcher) => dispatcher.destroy()));
  }

  return { send, close };
}
