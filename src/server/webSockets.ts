import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ApolloServer } from '@apollo/server';
import { type ExecutionResult, GraphQLError, parse } from 'graphql';
import { CloseCode, handleProtocols, makeServer, type SubscribePayload } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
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

type Outcome = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

interface Connection extends Pick<Visit, 'headers' | 'ip' | 'auth'> {
  socket: WebSocket;
  /** By operation id. */
  running: Map<string, Cancellation>;
  stops: (() => void)[];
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
    try {
      const request = { query: query || undefined, variables, operationName, extensions } as { query: string };
      const { body } = await apollo.executeOperation(request, { contextValue: new RequestContext(visit) });
      const result = (body.kind === 'single' ? body.singleResult : {}) as ExecutionResult;
      return (result.errors ? undefined : visit.stream?.results) ?? result;
    } finally {
      load.leave(0);
    }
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
      if (errors)
        return errors.map((error) =>
          Object.assign(new GraphQLError(error.message), { toJSON: () => ({ ...error, message: error.message }) }),
        );
      return { schema: engine.executor.runtime.graph.schema, document: STAND_IN, contextValue: outcome };
    },
    subscribe: ({ contextValue }) => contextValue as Outcome,
    onNext: (_context, _id, _payload, _args, result) => result,
    onComplete: finish,
    onError: finish,
  });

  function serve(socket: WebSocket, request: IncomingMessage): void {
    const connection: Connection = {
      socket,
      headers: request.headers,
      ip: addressOf(request),
      running: new Map(),
      stops: [],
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
        send(text) {
          // A client that asks and never reads would otherwise make its answers pile up.
          if (socket.bufferedAmount > settings.limits.payloadBytes) socket.terminate();
          return new Promise((resolve) => socket.send(text, () => resolve()));
        },
        close: (code, reason) => socket.close(code, reason),
        onMessage: (take) =>
          socket.on('message', async (data) => {
            if (socket.readyState !== socket.OPEN) return;
            const text = String(data);
            try {
              checkJsonNesting(text, settings.limits.nesting + 1);
            } catch {
              return socket.close(CloseCode.BadRequest, 'The message is nested too deeply.');
            }
            await take(text).catch((error) => {
              log.error({ err: error }, 'A WebSocket message could not be handled.');
              socket.close(CloseCode.InternalServerError, 'Internal server error.');
            });
          }),
      },
      connection,
    );
    connection.stops.push(
      () => clearInterval(pings),
      load.hold(() => {
        socket.close(GOING_AWAY, 'The gateway is stopping.');
        setTimeout(() => socket.terminate(), 1000).unref();
      }),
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
