import type { IncomingHttpHeaders } from 'node:http';
import type { ApolloServer } from '@apollo/server';
import { type ExecutionResult, GraphQLError, parse } from 'graphql';
import { CloseCode, makeServer, type Server, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { refusal } from '../../execution/admission/validateDocument.js';
import { whenExpired } from '../../execution/events/whenExpired.js';
import { type IncomingRequest, requestId } from '../../execution/IncomingRequest.js';
import { RequestContext } from '../../execution/RequestContext.js';
import { inSlices, type Steps } from '../../formats/slices.js';
import { utf8BytesInSteps } from '../../formats/utf8Bytes.js';
import { isRow, type Row } from '../../formats/values.js';
import { writeJsonInSteps } from '../../formats/writeJsonInSteps.js';
import { Cancellation } from '../../sources/Cancellation.js';
import { CALLER_GONE } from '../../sources/failures.js';
import type { Engine } from '../Engine.js';
import { HttpError } from '../HttpError.js';
import type { Load } from '../Load.js';

const MOST_OPERATIONS = 100;
const TRY_AGAIN_LATER = 1013;
const CREDENTIALS = ['authorization', 'x-api-key'];
// graphql-ws runs whatever document it is given. This one makes it ask for the outcome that Apollo has produced.
const STAND_IN = parse('subscription { outcome }');

type Outcome = ExecutionResult | AsyncIterableIterator<ExecutionResult>;

export interface Connection extends Pick<IncomingRequest, 'headers' | 'ip' | 'auth'> {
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

function* nextMessage(id: string, payload: unknown): Steps<Buffer> {
  return yield* utf8BytesInSteps(yield* writeJsonInSteps({ id, type: 'next', payload }));
}

/** Answers graphql-ws's messages. Each operation goes through Apollo Server, as over HTTP. */
export function createSocketProtocol(
  {
    executor,
    identify,
    graph,
    clockToleranceSeconds,
  }: Pick<Engine, 'executor' | 'identify' | 'graph' | 'clockToleranceSeconds'>,
  apollo: ApolloServer<RequestContext>,
  load: Load,
  send: (socket: WebSocket, text: string | Buffer) => Promise<void>,
): Server<Connection> {
  async function run(
    connection: Connection,
    id: string,
    { query, variables, operationName, extensions }: SubscribePayload,
  ): Promise<Outcome> {
    const { socket, running, headers, ip, auth } = connection;
    const gone = new Cancellation();
    const incoming: IncomingRequest = {
      id: requestId({}),
      headers,
      ip,
      auth,
      gone,
      stream: { drop: () => socket.terminate() },
    };
    if (running.size >= MOST_OPERATIONS)
      return { errors: [refusal('RATE_LIMITED', `A connection may run ${MOST_OPERATIONS} operations at once.`)] };
    if (!load.enter()) return { errors: [refusal('UNAVAILABLE', 'The gateway has too many requests in flight.')] };
    running.set(id, gone);
    connection.unanswered++;
    try {
      const request = { query: query || undefined, variables, operationName, extensions } as { query: string };
      const { body } = await apollo.executeOperation(request, {
        contextValue: new RequestContext(incoming, executor.runtime),
      });
      const result = (body.kind === 'single' ? body.singleResult : {}) as ExecutionResult;
      return (result.errors ? undefined : incoming.stream?.results) ?? result;
    } finally {
      load.leave();
      connection.unanswered--;
      // The library sends the outcome in this turn of the event loop.
      if (connection.unanswered === 0 && connection.onAnswered) setImmediate(connection.onAnswered);
    }
  }

  function finish({ extra }: { extra: Connection }, id: string): void {
    extra.running.get(id)?.cancel(CALLER_GONE);
    extra.running.delete(id);
  }

  return makeServer<Row, Connection>({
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
        extra.stops.push(
          whenExpired(extra, clockToleranceSeconds, () =>
            extra.socket.close(CloseCode.Forbidden, 'The token has expired.'),
          ),
        );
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
      return { schema: graph.schema, document: STAND_IN, contextValue: outcome };
    },
    subscribe: ({ contextValue }) => contextValue as Outcome,
    // The library would write exact numbers as strings, so the result goes from here, and its own message is dropped.
    async onNext({ extra }, id, _payload, _args, result) {
      const message = inSlices(nextMessage(id, result));
      await send(extra.socket, message instanceof Promise ? await message : message);
      return {};
    },
    onComplete: finish,
    onError: finish,
  });
}
