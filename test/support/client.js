import { expect } from 'vitest';

export const errorCodes = (result) => (result.errors ?? []).map((error) => error.extensions?.code);

/** Calls a running gateway over HTTP. A plain object or array body is sent as JSON. */
export function connect(url) {
  async function send(method, path, body, headers = {}) {
    const isJson = Array.isArray(body) || body?.constructor === Object;
    const response = await fetch(url + path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
    });
    const text = await response.text();
    const json = text && response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, json };
  }

  /** The whole result: `status`, `headers`, `text`, `data` and `errors`. */
  async function graphql(query, variables, headers) {
    const { json, ...rest } = await send('POST', '/graphql', { query, variables }, headers);
    return { ...rest, ...json };
  }

  /** The data of an operation that must not fail. */
  async function data(query, variables, headers) {
    const result = await graphql(query, variables, headers);
    expect(result.errors).toBeUndefined();
    return result.data;
  }

  return { url, send, graphql, data };
}
