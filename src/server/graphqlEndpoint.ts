import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { type ApolloServer, HeaderMap } from '@apollo/server';
import { messageOf } from '../errors/ValueError.js';
import { decodeText } from '../formats/charset.js';
import { readJson } from '../formats/json.js';
import { parseMediaType } from '../formats/mediaType.js';
import { checkJsonNesting } from '../formats/nesting.js';
import { RequestContext } from '../graph/Context.js';
import type { Visit } from '../graph/Visit.js';
import type { Settings } from '../project/config.js';
import { headerText } from '../upstream/call.js';
import { HttpError } from './HttpError.js';
import { searchWithApolloId, withApolloId } from './persistedOperations.js';
import { readBody } from './readBody.js';
import { type Answer, jsonAnswer } from './send.js';

export function graphqlRefusal({ status, code, message, headers }: HttpError, visit: Visit): Answer {
  return jsonAnswer(status, { errors: [{ message, extensions: { code, requestId: visit.id } }] }, headers);
}

function parseJson(text: () => string, { limits }: Settings): unknown {
  try {
    const json = text();
    checkJsonNesting(json, limits.nesting);
    return readJson(json);
  } catch (error) {
    throw new HttpError(400, 'BAD_REQUEST', `The request cannot be read: ${messageOf(error)}`);
  }
}

async function bodyOf(request: IncomingMessage, search: string, settings: Settings): Promise<unknown> {
  if (request.method !== 'POST') {
    const variables = search.includes('variables') ? new URLSearchParams(search).get('variables') : null;
    if (variables) parseJson(() => variables, settings);
    return undefined;
  }
  const { essence, charset } = parseMediaType(request.headers['content-type']);
  if (essence !== 'application/json') {
    throw new HttpError(
      essence === '' ? 400 : 415,
      'BAD_REQUEST',
      'A POST to /graphql needs the header "Content-Type: application/json".',
    );
  }
  const { bytes } = await readBody(request, settings.limits.bodyBytes, 'bodyBytes');
  return parseJson(() => decodeText(bytes, charset), settings);
}

/** Hands one HTTP request to Apollo Server. */
export async function answerGraphql(
  apollo: ApolloServer<RequestContext>,
  settings: Settings,
  request: IncomingMessage,
  search: string,
  visit: Visit,
): Promise<Answer> {
  const body = await bodyOf(request, search, settings);
  const headers = new HeaderMap();
  for (const name in request.headers) headers.set(name, headerText(request.headers[name]) ?? '');
  const reply = await apollo.executeHTTPGraphQLRequest({
    httpGraphQLRequest: {
      method: request.method ?? 'GET',
      headers,
      search: searchWithApolloId(search),
      body: withApolloId(body),
    },
    context: async () => new RequestContext(visit),
  });
  const replyHeaders: OutgoingHttpHeaders = {};
  for (const [name, value] of reply.headers) replyHeaders[name] = value;
  // Replies come in parts only with @defer, which graphql 16 does not have.
  return {
    status: reply.status ?? 200,
    headers: replyHeaders,
    body: reply.body.kind === 'complete' ? reply.body.string : '',
  };
}
