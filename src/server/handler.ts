import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ApolloServer } from '@apollo/server';
import type { RequestContext } from '../graph/Context.js';
import { requestId, type Visit } from '../graph/Visit.js';
import type { Settings } from '../project/config.js';
import type { Logger } from '../telemetry/log.js';
import { Cancellation } from '../upstream/Cancellation.js';
import { CALLER_GONE } from '../upstream/failures.js';
import { answerGraphql, graphqlRefusal } from './graphqlEndpoint.js';
import { HttpError } from './HttpError.js';
import { jsonAnswer, send } from './send.js';

/** A Node request listener. Given `next`, it passes on the requests that are not its own. */
export type Handler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

export function createHandler(apollo: ApolloServer<RequestContext>, settings: Settings, log: Logger): Handler {
  return async (request, response, next) => {
    const [path, search = ''] = (request.url ?? '/').split(/(?=\?)/, 2);
    if (path === '/healthz') return send(request, response, jsonAnswer(200, { status: 'ok' }));
    if (path !== '/graphql') return next ? next() : send(request, response, jsonAnswer(404, { title: 'Not Found' }));
    const gone = new Cancellation();
    const visit: Visit = {
      id: requestId(request.headers),
      headers: request.headers,
      ip: request.socket.remoteAddress,
      gone,
    };
    response.on('close', () => response.writableFinished || gone.cancel(CALLER_GONE));
    try {
      send(request, response, await answerGraphql(apollo, settings, request, search, visit), visit);
    } catch (error) {
      if (!(error instanceof HttpError)) log.error({ requestId: visit.id, err: error }, 'A request failed.');
      const refusal =
        error instanceof HttpError ? error : new HttpError(500, 'INTERNAL_SERVER_ERROR', 'Internal server error.');
      send(request, response, graphqlRefusal(refusal, visit), visit);
    }
  };
}
