import axios, {
  AxiosError,
  AxiosHeaders,
  type AxiosInstance,
  type AxiosResponse,
  type InternalAxiosRequestConfig,
} from 'axios';
import { GatewayError } from '../errors/GatewayError.js';
import { writeJson } from '../formats/json.js';
import type { Call, HeaderValues, Reply } from './call.js';
import { exchangeBehind } from './interpret.js';
import type { SourceSettings } from './options.js';

export type SourceClient = AxiosInstance;

type Send = (call: Omit<Call, 'kind'>) => Promise<Reply>;

function toCall(config: InternalAxiosRequestConfig): Omit<Call, 'kind'> {
  const headers = (
    config.data === undefined ? config.headers : config.headers.setContentType('application/json', true)
  ).toJSON(true) as HeaderValues;
  return {
    method: (config.method ?? 'get').toUpperCase(),
    path: axios.getUri(config),
    headers,
    body: config.data === undefined ? undefined : writeJson(config.data),
  };
}

function toResponse({ body, status, headers }: Reply, config: InternalAxiosRequestConfig): AxiosResponse {
  return { data: body, status, statusText: '', headers: new AxiosHeaders(headers as HeaderValues), config };
}

export function createClient(_name: string, _settings: SourceSettings, send: Send): SourceClient {
  return axios.create({
    transformRequest: [],
    transformResponse: [],
    async adapter(config) {
      try {
        return toResponse(await send(toCall(config)), config);
      } catch (error) {
        if (!(error instanceof GatewayError)) throw error;
        const reply = exchangeBehind(error)?.reply;
        throw Object.assign(
          new AxiosError(error.message, error.code, config, undefined, reply && toResponse(reply, config)),
          { cause: error },
        );
      }
    },
  });
}
