import { STATUS_CODES } from 'node:http';
import axios, {
  AxiosError,
  AxiosHeaders,
  type AxiosInstance,
  type AxiosResponse,
  type InternalAxiosRequestConfig,
} from 'axios';
import { GatewayError } from '../errors/GatewayError.js';
import { ValueError } from '../errors/ValueError.js';
import { replyText } from '../formats/readReply.js';
import type { Row } from '../formats/values.js';
import { toCall } from './axiosCall.js';
import { type Call, type HeaderValues, headerText, type Reply } from './call.js';
import { graphqlCall, remoteResult } from './graphqlCall.js';
import { exchangeBehind } from './interpret.js';
import type { Source } from './Source.js';

export interface SourceClient extends AxiosInstance {
  /** Runs an operation on a source with `graphql: true`, and gives its `data`. It rejects if there are errors. */
  // biome-ignore lint/suspicious/noExplicitAny: like axios, whose data is untyped until the caller types it
  graphql<Data = any>(query: string, variables?: Row): Promise<Data>;
}

/** The operation's way to the source. It decides the kind of a call that has none. */
export type Send = (call: Omit<Call, 'kind'> & Partial<Pick<Call, 'kind'>>) => Promise<Reply>;

function toResponse({ body, bytes, status, headers }: Reply, config: InternalAxiosRequestConfig): AxiosResponse {
  const data = config.responseType === 'text' ? replyText(bytes, headerText(headers['content-type'])) : (body ?? null);
  // As in axios, Set-Cookie is a list even when there is one.
  const cookies = headers['set-cookie'] && { 'set-cookie': [headers['set-cookie']].flat() };
  return {
    data,
    status,
    statusText: STATUS_CODES[status] ?? '',
    headers: new AxiosHeaders({ ...headers, ...cookies } as HeaderValues),
    config,
  };
}

/** An axios instance whose calls go the way of `@rest`'s: same credentials, limits, cache, formats and errors. */
export function createClient({ name, settings }: Source, send: Send, asCaller: boolean): SourceClient {
  const ownTypes = new WeakMap<object, string>();
  const client = axios.create({
    headers: { common: { Accept: false as unknown as string } },
    transformRequest(data, headers) {
      const type = headers.getContentType();
      if (typeof type === 'string') ownTypes.set(this, type);
      return data;
    },
    transformResponse: [],
    async adapter(config) {
      try {
        return toResponse(await send(await toCall(config, ownTypes.get(config), settings)), config);
      } catch (thrown) {
        const error =
          thrown instanceof ValueError
            ? new GatewayError('BAD_USER_INPUT', `Invalid argument: ${thrown.message}`)
            : thrown;
        if (!(error instanceof GatewayError)) throw error;
        const reply = exchangeBehind(error)?.reply;
        const response = reply && toResponse(reply, config);
        if (response && response.status >= 300 && (config.validateStatus?.(response.status) ?? true)) return response;
        throw Object.assign(new AxiosError(error.message, error.code, config, undefined, response), { cause: error });
      }
    },
  });
  return Object.assign(client, {
    async graphql<Data>(query: string, variables?: Row): Promise<Data> {
      if (!settings.graphql) throw new Error(`The source "${name}" needs graphql: true.`);
      const { data, errors } = await remoteResult(name, send(graphqlCall(query, variables)), asCaller);
      if (errors[0]) throw Object.assign(errors[0].error, { data });
      return data as Data;
    },
  });
}
