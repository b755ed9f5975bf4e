import { getOperationAST, parse } from 'graphql';
import { type ErrorCode, GatewayError } from '../../errors/GatewayError.js';
import { inSlices } from '../../formats/slices.js';
import { isRow, type Row } from '../../formats/values.js';
import { type EncodedBody, writeBody, writeBodyInSteps } from '../../formats/writeBody.js';
import { failure } from '../failures.js';
import type { Call, Reply } from './call.js';
import { exchangeBehind } from './interpret.js';

export interface RemoteResult {
  data?: Row | null;
  errors: { error: GatewayError; path?: (string | number)[] }[];
}

/** Codes whose messages a GraphQL service writes for its users. */
const FOR_THE_USER: readonly ErrorCode[] = ['BAD_USER_INPUT', 'NOT_FOUND', 'CONFLICT'];

function callWith({ body, headers }: EncodedBody, isQuery: boolean): Call {
  const accept = 'application/graphql-response+json, application/json;q=0.9';
  return { method: 'POST', path: '', kind: isQuery ? 'query' : 'write', body, headers: { ...headers, accept } };
}

export function graphqlCall(
  query: string,
  variables: Row | undefined,
  isQuery = getOperationAST(parse(query))?.operation === 'query',
): Call {
  return callWith(writeBody({ query, variables }, 'JSON'), isQuery);
}

/** `graphqlCall` for variables that may be large. It gives a promise only if they take long. */
export function graphqlCallInSlices(query: string, variables: Row, isQuery: boolean): Call | Promise<Call> {
  const body = inSlices(writeBodyInSteps({ query, variables }, 'JSON'));
  return body instanceof Promise ? body.then((written) => callWith(written, isQuery)) : callWith(body, isQuery);
}

function translate(source: string, { message, extensions }: Row, asCaller: boolean): GatewayError {
  const code = (isRow(extensions) ? extensions.code : undefined) as ErrorCode;
  const detail = `its GraphQL error: ${message}`;
  if (FOR_THE_USER.includes(code) && typeof message === 'string' && message.length <= 300)
    return new GatewayError(code, message, { source, detail });
  const keepsCode =
    code === 'RATE_LIMITED' ||
    FOR_THE_USER.includes(code) ||
    (asCaller && (code === 'UNAUTHENTICATED' || code === 'FORBIDDEN'));
  return failure(source, keepsCode ? (code as 'RATE_LIMITED') : 'UPSTREAM_ERROR', detail);
}

/** Mercurius writes a list's index as text. No name starts with a digit, so nothing else can be meant. */
const asStep = (step: string | number): string | number => (/^\d+$/.test(String(step)) ? Number(step) : step);

/** A GraphQL service's answer, with its errors in Trestle's terms. */
export async function remoteResult(source: string, answer: Promise<Reply>, asCaller: boolean): Promise<RemoteResult> {
  const { body, url } = await answer.catch((error: unknown) => {
    if (error instanceof GatewayError && (error.facts.mapped || error.facts.isNull)) throw error;
    // A refused operation comes with status 400, and its reasons in the body.
    const reply = exchangeBehind(error)?.reply;
    if (reply?.status === 400 && isRow(reply.body) && Array.isArray(reply.body.errors)) return reply;
    throw error;
  });
  const errors = isRow(body) && Array.isArray(body.errors) ? body.errors.filter(isRow) : [];
  if (!isRow(body) || (!isRow(body.data) && errors.length === 0))
    throw failure(source, 'BAD_UPSTREAM_DATA', `POST ${url}: the reply is not a GraphQL result.`);
  return {
    data: body.data as Row | null | undefined,
    errors: errors.map((error) => ({
      error: translate(source, error, asCaller),
      path: Array.isArray(error.path) ? error.path.map(asStep) : undefined,
    })),
  };
}
