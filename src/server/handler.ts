import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ApolloServer } from '@apollo/server';
import type { RequestContext } from '../graph/Context.js';
import { requestId, type Visit } from '../graph/Visit.js';
import { Cancellation } from '../upstream/Cancellation.js';
import { CALLER_GONE } from '../upstream/failures.js';
import type { Engine } from './Engine.js';
import { answerGraphql, graphqlRefusal } from './graphqlEndpoint.js';
import { HttpError } from './HttpError.js';
import { createRouter } from './Router.js';
import { answerRoute, routeRefusal } from './routeEndpoint.js';
import { jsonAnswer, send } from './send.js';

/** A Node request listener. Given `next`, it passes on the requests that are not its own. */
export type Handler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

export function createHandler(engine: Engine, apollo: ApolloServer<RequestContext>): Handler {
  const { settings, log } = engine;
  const findRoutes = createRouter(engine.routes);
  return async (request, response, next) => {
    const { url = '/', method = 'GET', headers } = request;
    const mark = url.indexOf('?');
    const [path, search] = mark === -1 ? [url, ''] : [url.slice(0, mark), url.slice(mark)];
    if (path === '/healthz') return send(request, response, jsonAnswer(200, { status: 'ok' }));
    const isGraphql = path === '/graphql';
    const match = isGraphql ? undefined : findRoutes(method, path);
    if (!isGraphql && !match?.routes.length && next) return next();
    const gone = new Cancellation();
    const visit: Visit = { id: requestId(headers), headers, ip: request.socket.remoteAddress, gone };
    response.on('close', () => response.writableFinished || gone.cancel(CALLER_GONE));
    try {
      if (!isGraphql && !match)
        throw new HttpError(404, 'NOT_FOUND', 'There is no such route. GraphQL is at /graphql.');
      const answer = match
        ? answerRoute(engine, match, request, search, visit)
        : answerGraphql(apollo, settings, request, search, visit);
      send(request, response, await answer, visit);
    } catch (error) {
      if (!(error instanceof HttpError)) log.error({ requestId: visit.id, err: error }, 'A request failed.');
      const refusal =
        error instanceof HttpError ? error : new HttpError(500, 'INTERNAL_SERVER_ERROR', 'Internal server error.');
      send(request, response, isGraphql ? graphqlRefusal(refusal, visit) : routeRefusal(refusal, visit), visit);
    }
  };
}
