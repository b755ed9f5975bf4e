import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { type ApolloServer, HeaderMap } from '@apollo/server';
import { messageOf } from '../errors/ValueError.js';
import { decodeText } from '../formats/charset.js';
import { readJson, writeJson } from '../formats/json.js';
import { parseMediaType } from '../formats/mediaType.js';
import { checkJsonNesting } from '../formats/nesting.js';
import { RequestContext } from '../graph/Context.js';
import type { Visit } from '../graph/Visit.js';
import type { Settings } from '../project/config.js';
import { headerText } from '../upstream/call.js';
import { isFromForeignPage, isTrustedGet } from './crossOrigin.js';
import type { Engine } from './Engine.js';
import { acceptsEvents, asEvents } from './eventStream.js';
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

/** EventSource can only GET, and Apollo takes a subscription only by POST. */
function bodyFromSearch(search: string, settings: Settings): unknown {
  const pairs = [...new URLSearchParams(search)].map(([name, text]) => [
    name,
    name === 'variables' || name === 'extensions' ? parseJson(() => text || 'null', settings) : text,
  ]);
  return Object.fromEntries(pairs);
}

/** Apollo's own refusals get the request's id too. */
function withRequestId(text: string, { id }: Visit): string {
  if (text.includes('"requestId":') || !text.startsWith('{"errors":')) return text;
  const result = readJson(text) as { errors: { extensions?: object }[] };
  for (const error of result.errors) error.extensions = { ...error.extensions, requestId: id };
  return writeJson(result);
}

/** Hands one HTTP request to Apollo Server. A subscription leaves its results in `visit.stream`. */
export async function answerGraphql(
  apollo: ApolloServer<RequestContext>,
  { settings, executor }: Engine,
  request: IncomingMessage,
  response: ServerResponse,
  search: string,
  visit: Visit,
): Promise<Answer> {
  const isUpload = request.method === 'POST' && /^multipart\/form-data/i.test(request.headers['content-type'] ?? '');
  const uploads =
    isUpload && executor.runtime.graph.schema.getType('Upload')
      ? await (await import('./uploads.js')).readUploads(request, response, settings.limits)
      : undefined;
  let [method = 'GET', body] = [request.method, uploads ? uploads.body : await bodyOf(request, search, settings)];
  const most = settings.limits.batchOperations;
  if (Array.isArray(body) && body.length > most)
    throw new HttpError(
      400,
      'BAD_REQUEST',
      `The batch has ${body.length} operations, and the limit (limits.batchOperations) is ${most}.`,
    );

  const headers = new HeaderMap();
  for (const name in request.headers) headers.set(name, headerText(request.headers[name]) ?? '');
  if (method === 'GET' && isTrustedGet(settings.cors, request.headers)) headers.set('apollo-require-preflight', 'true');
  const streams = acceptsEvents(request.headers) && !Array.isArray(body);
  const onlyStreams = streams && !/json|\*\/\*/.test(request.headers.accept ?? '');
  if (streams) visit.stream = { drop: () => response.destroy() };
  if (onlyStreams) headers.set('accept', 'application/json');
  if (onlyStreams && method === 'GET') {
    if (isFromForeignPage(settings.cors, request.headers))
      throw new HttpError(
        403,
        'FORBIDDEN',
        'A page on another site may not send this. List its origin under cors.origins.',
      );
    [method, body, visit.readOnly] = ['POST', bodyFromSearch(search, settings), true];
  }
  if (uploads || visit.readOnly) headers.set('content-type', 'application/json');

  const reply = await apollo.executeHTTPGraphQLRequest({
    httpGraphQLRequest: { method, headers, search: searchWithApolloId(search), body: withApolloId(body) },
    context: async () => new RequestContext(visit),
  });
  const replyHeaders: OutgoingHttpHeaders = {};
  for (const [name, value] of reply.headers) replyHeaders[name] = value;
  // Replies come in parts only with @defer, which graphql 16 does not have.
  const text = reply.body.kind === 'complete' ? reply.body.string : '';
  // Clients fail a whole batch on any other status, though its other operations have run.
  const status = uploads?.tooLarge ? 413 : text.startsWith('[') ? 200 : (reply.status ?? 200);
  const answer = { status, headers: replyHeaders, body: status >= 400 ? withRequestId(text, visit) : text };
  return onlyStreams && !visit.stream?.results ? asEvents(answer) : answer;
}
