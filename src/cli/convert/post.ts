import { type ExecutionResult, getOperationAST, parse } from 'graphql';
import { Agent, request } from 'undici';
import { messageOf } from '../../errors/ValueError.js';
import { readJson } from '../../formats/json.js';
import { isRow, type Row } from '../../formats/values.js';
import type { Operation } from '../../payloads/convert/convertAgainst.js';
import { fatalError } from '../../payloads/fatalError.js';
import { fieldsIn, responseKey } from '../../payloads/selections.js';
import { graphqlCall } from '../../upstream/graphqlCall.js';

export interface Endpoint {
  url: URL;
  headers: Record<string, string>;
  /** Seconds. */
  timeout: number;
}

export interface Answer extends Pick<ExecutionResult, 'data' | 'errors'> {
  /** Why the operation did not succeed. */
  failure?: string;
}

const NEVER_CONNECTED = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(?:HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$|CERT/;
const WRONG_PLACE = new Set([404, 405, 415, 422]);
const WHICH_URL = '--send takes the GraphQL endpoint, whose path is usually /graphql.';
export const MAY_HAVE_RUN = 'It may have run: check before sending it again.';

function resultIn(text: string): Row {
  try {
    const body = readJson(text);
    return isRow(body) ? body : {};
  } catch {
    return {};
  }
}

function judge(status: number, text: string, rootKeys: string[], isMutation: boolean): Answer {
  const body = resultIn(text);
  const errors = Array.isArray(body.errors) ? body.errors.filter(isRow) : [];
  const result = { data: body.data, errors: errors.length > 0 ? errors : undefined } as ExecutionResult;
  // REST services have "data" and "errors" too, and a wrong URL must not pass for success.
  const { data } = body;
  const hasResult = isRow(data) && rootKeys.some((key) => Object.hasOwn(data, key));
  const isGraphQL = result.errors
    ? errors.every(({ path }) => path === undefined || path === null || Array.isArray(path))
    : status < 300 && hasResult;
  if (!isGraphQL) {
    const advice = status < 300 || status >= 500 ? ` ${MAY_HAVE_RUN}` : WRONG_PLACE.has(status) ? ` ${WHICH_URL}` : '';
    return { failure: `the server answered ${status} with no GraphQL result.${advice}` };
  }
  // An operation that began to run has "data", if only null.
  const ran = hasResult || (data === null && status < 300);
  const fatal = result.errors && (fatalError(result, rootKeys, isMutation) ?? (ran ? undefined : result.errors[0]));
  return fatal ? { ...result, failure: String(fatal.message) } : result;
}

/** Sends each operation once. A write whose answer is lost may have been made, so nothing is retried or redirected. */
export function createPoster({ url, headers, timeout }: Endpoint): (operation: Operation) => Promise<Answer> {
  const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });
  let last = { query: '', rootKeys: [] as string[], isMutation: false };
  return async ({ query, variables }) => {
    if (query !== last.query) {
      const document = parse(query);
      const operation = getOperationAST(document);
      const rootKeys = fieldsIn(document, operation?.selectionSet).map(responseKey);
      last = { query, rootKeys, isMutation: operation?.operation === 'mutation' };
    }
    const { rootKeys, isMutation } = last;
    const call = graphqlCall(query, variables, !isMutation);
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), timeout * 1000);
    try {
      const { statusCode, body } = await request(url, {
        dispatcher,
        method: 'POST',
        body: call.body as string,
        headers: { ...call.headers, ...headers },
        signal: deadline.signal,
      });
      return judge(statusCode, await body.text(), rootKeys, isMutation);
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (NEVER_CONNECTED.test(code)) return { failure: `no connection to ${url.host} (${code}).` };
      const why = deadline.signal.aborted ? `within ${timeout} s` : `(${messageOf(error)})`;
      return { failure: `no answer ${why}. ${MAY_HAVE_RUN}` };
    } finally {
      clearTimeout(timer);
    }
  };
}
