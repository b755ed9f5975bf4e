import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ApolloServer } from '@apollo/server';
import { type ExecutionResult, GraphQLError, parse } from 'graphql';
import { CloseCode, handleProtocols, makeServer, type SubscribePayload } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { messageOf } from '../errors/ValueError.js';
import { readJson, writeJson } from '../formats/json.js';
import { checkJsonNesting } from '../formats/nesting.js';
import { isRow, type Row } from '../formats/values.js';
import { RequestContext } from '../graph/Context.js';
import { whenExpired } from '../graph/events/resultsOf.js';
import { requestId, type Visit } from '../graph/Visit.js';
import { Cancellation } from '../upstream/Cancellation.js';
import { CALLER_GONE } from '../upstream/failures.js';
import type { Engine } from './Engine.js';
import { HttpError } from './HttpError.js';
import { createAddressReader } from './identity.js';
import type { Load } from './Load.js';

const PING_MS = 12_000;
const MOST_OPERATIONS = 100;
const [GOING_AWAY, TRY_AGAIN_LATER] = [1001, 1013];
const CREDENTIALS = ['authorization', 'x-api-key'];
// graphql-ws runs whatever document it is given. This one makes it ask for the outcome that Apollo has produced.
const STAND_IN = parse('subscription { outcome }');
const EMPTY_NEXT = ',"type":"next","payload":{}}';

type Outcome = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

interface Connection extends Pick<Visit, 'headers' | 'ip' | 'auth'> {
  socket: WebSocket;
  /** By operation id. */
  running: Map<string, Cancellation>;
  stops: (() => void)[];
  /** How many operations have no outcome yet, and what waits for there to be none. */
  unanswered: number;
  onAnswered?(): void;
}

/** Browsers cannot set headers here, so credentials come in the first message. Nothing else may: a proxy never saw it. */
function withCredentials(headers: IncomingHttpHeaders, parameters: Readonly<Row> = {}): IncomingHttpHeaders {
  const given = Object.entries({ ...parameters, ...(isRow(parameters.headers) && parameters.headers) }).flatMap(
    ([name, value]) =>
      CREDENTIALS.includes(name.toLowerCase()) && typeof value === 'string' && /^[ -~]{1,16384}$/.test(value)
        ? [[name.toLowerCase(), value]]
        : [],
  );
  return { ...Object.fromEntries(given), ...headers };
}

/** A message with every digit kept, which the library's own parser would round. Undefined if it is not one. */
function readMessage(text: string, nesting: number): Row | undefined {
  try {
    checkJsonNesting(text, nesting);
    const message = readJson(text);
    return isRow(message) ? message : undefined;
  } catch {
    return undefined;
  }
}

/** GraphQL over WebSocket, by graphql-ws's protocol. Each operation goes through Apollo Server, as over HTTP. */
export function createWebSockets(
  engine: Engine,
  apollo: ApolloServer<RequestContext>,
  load: Load,
): (request: IncomingMessage, socket: Duplex, head: Buffer) => void {
  const { settings, log, identify } = engine;
  const addressOf = createAddressReader(settings);
  const sockets = new WebSocketServer({ noServer: true, maxPayload: settings.limits.bodyBytes, handleProtocols });

  async function run(
    connection: Connection,
    id: string,
    { query, variables, operationName, extensions }: SubscribePayload,
  ): Promise<Outcome> {
    const { socket, running, headers, ip, auth } = connection;
    const gone = new Cancellation();
    const visit: Visit = { id: requestId({}), headers, ip, auth, gone, stream: { drop: () => socket.terminate() } };
    const refusal = (code: string, message: string): Outcome => ({
      errors: [new GraphQLError(message, { extensions: { code } })],
    });
    if (running.size >= MOST_OPERATIONS)
      return refusal('RATE_LIMITED', `A connection may run ${MOST_OPERATIONS} operations at once.`);
    if (!load.enter(0)) return refusal('UNAVAILABLE', 'The gateway has too many requests in flight.');
    running.set(id, gone);
    connection.unanswered++;
    try {
      const request = { query: query || undefined, variables, operationName, extensions } as { query: string };
      const { body } = await apollo.executeOperation(request, { contextValue: new RequestContext(visit) });
      const result = (body.kind === 'single' ? body.singleResult : {}) as ExecutionResult;
      return (result.errors ? undefined : visit.stream?.results) ?? result;
    } finally {
      load.leave(0);
      // The library sends the outcome in this turn of the event loop.
      if (--connection.unanswered === 0 && connection.onAnswered) setImmediate(connection.onAnswered);
    }
  }

  function send(socket: WebSocket, text: string): Promise<void> {
    // A client that asks and never reads would otherwise make its answers pile up.
    if (socket.bufferedAmount > settings.limits.payloadBytes) socket.terminate();
    return new Promise((resolve) => socket.send(text, () => resolve()));
  }

  function finish({ extra }: { extra: Connection }, id: string): void {
    extra.running.get(id)?.cancel(CALLER_GONE);
    extra.running.delete(id);
  }

  const server = makeServer<Row, Connection>({
    async onConnect({ extra, connectionParams }) {
      extra.headers = withCredentials(extra.headers, connectionParams);
      try {
        extra.auth = await identify?.(extra.headers);
      } catch (error) {
        if (!(error instanceof HttpError)) throw error;
        extra.socket.close(error.status === 401 ? CloseCode.Forbidden : TRY_AGAIN_LATER, error.message);
        return false;
      }
      // Clients answer this code by connecting again, with a fresh token.
      if (extra.socket.readyState === extra.socket.OPEN)
        extra.stops.push(whenExpired(extra, () => extra.socket.close(CloseCode.Forbidden, 'The token has expired.')));
      return true;
    },
    async onSubscribe({ extra }, id, payload) {
      const outcome = await run(extra, id, payload);
      const errors = 'next' in outcome || outcome.data !== undefined ? undefined : outcome.errors;
      // They are formatted already, and the library calls toJSON on each.
      if (errors) {
        // The library calls no hook if the client has given the operation up.
        finish({ extra }, id);
        return errors.map((error) =>
          Object.assign(new GraphQLError(error.message), { toJSON: () => ({ ...error, message: error.message }) }),
        );
      }
      return { schema: engine.executor.runtime.graph.schema, document: STAND_IN, contextValue: outcome };
    },
    subscribe: ({ contextValue }) => contextValue as Outcome,
    // The library would write exact numbers as strings, so the result goes from here, and its own message is dropped.
    async onNext({ extra }, id, _payload, _args, result) {
      await send(extra.socket, writeJson({ id, type: 'next', payload: result }));
      return {};
    },
    onComplete: finish,
    onError: finish,
  });

  /** A client sends again whatever it has no answer to, so a running mutation gets its time first. */
  function goAway(connection: Connection): void {
    const { socket, stops, unanswered } = connection;
    const close = (): void => {
      socket.close(GOING_AWAY, 'The gateway is stopping.');
      setTimeout(() => socket.terminate(), 1000).unref();
    };
    connection.onAnswered = close;
    const deadline = setTimeout(close, unanswered === 0 ? 0 : settings.shutdownSeconds * 1000);
    stops.push(() => clearTimeout(deadline));
  }

  function serve(socket: WebSocket, request: IncomingMessage): void {
    const connection: Connection = {
      socket,
      headers: request.headers,
      ip: addressOf(request),
      running: new Map(),
      stops: [],
      unanswered: 0,
    };
    let isAlive = true;
    const pings = setInterval(() => {
      if (!isAlive) return socket.terminate();
      isAlive = false;
      socket.ping();
    }, PING_MS);
    const closed = server.opened(
      {
        protocol: socket.protocol,
        send: (text) => (text.endsWith(EMPTY_NEXT) ? undefined : send(socket, text)),
        close: (code, reason) => socket.close(code, reason),
        onMessage: (take) =>
          socket.on('message', async (data) => {
            // What a stopping gateway leaves unread, the client sends again once it has reconnected.
            if (socket.readyState !== socket.OPEN || load.draining) return;
            const message = readMessage(String(data), settings.limits.nesting + 1);
            if (!message)
              return socket.close(CloseCode.BadRequest, 'The message is not a JSON object, or is nested too deeply.');
            // The library takes a parsed message as it is, though its types ask for text.
            await take(message as never).catch((error) => {
              if (messageOf(error).startsWith('Unexpected message of type'))
                return socket.close(CloseCode.BadRequest, 'Only a server may send this message.');
              log.error({ err: error }, 'A WebSocket message could not be handled.');
              socket.close(CloseCode.InternalServerError, 'Internal server error.');
            });
          }),
      },
      connection,
    );
    connection.stops.push(
      () => clearInterval(pings),
      load.hold(() => goAway(connection)),
    );
    socket.on('pong', () => {
      isAlive = true;
    });
    socket.on('error', () => {}); // It closes next.
    socket.once('close', (code, reason) => {
      for (const stop of connection.stops) stop();
      for (const gone of connection.running.values()) gone.cancel(CALLER_GONE);
      closed(code, String(reason)).catch(() => {});
    });
  }

  return (request, socket, head) => sockets.handleUpgrade(request, socket, head, serve);
}
