import axios, { type InternalAxiosRequestConfig } from 'axios';
import { ValueError } from '../errors/ValueError.js';
import { parseMediaType } from '../formats/mediaType.js';
import { formatOfMediaType } from '../formats/recognise.js';
import { type BodyFormat, type EncodedBody, isXmlFormat, writeBody, type XmlCall } from '../formats/writeBody.js';
import { encodeLiteral } from '../mapping/url.js';
import type { Call, HeaderValues } from './call.js';
import { basicHeader } from './credentials.js';
import { CONNECTION_HEADERS, headerValue } from './headerRules.js';
import type { SourceSettings } from './options.js';

declare module 'axios' {
  interface AxiosRequestConfig {
    /** The body's format. Default: the source's. */
    format?: BodyFormat;
    /** For XML and SOAP bodies, as on `@rest`. */
    xml?: XmlCall;
    /** Seconds to cache the reply, whatever its headers say. 0 turns caching off. */
    ttl?: number;
  }
}

function formatFor(
  { format, xml }: InternalAxiosRequestConfig,
  contentType: string | undefined,
  settings: SourceSettings,
): BodyFormat {
  if (format) return format;
  if (xml) return isXmlFormat(settings.format) ? settings.format : 'XML';
  const { essence } = parseMediaType(contentType);
  const labelled = formatOfMediaType(essence);
  return essence === 'multipart/form-data'
    ? 'MULTIPART'
    : labelled === 'form'
      ? 'FORM'
      : labelled === 'json'
        ? 'JSON'
        : settings.format;
}

async function encodeData(
  config: InternalAxiosRequestConfig,
  contentType: string | undefined,
  settings: SourceSettings,
): Promise<EncodedBody | undefined> {
  const { data } = config;
  const as = (body: EncodedBody['body'], type: string): EncodedBody => ({ body, headers: { 'content-type': type } });
  if ((data === undefined || data === null) && !config.xml) return undefined;
  if (typeof data === 'string')
    return as(
      data,
      /^\s*</.test(data)
        ? 'text/xml; charset=utf-8'
        : /^\s*[{[]/.test(data)
          ? 'application/json'
          : 'application/x-www-form-urlencoded',
    );
  if (data instanceof URLSearchParams) return as(data.toString(), 'application/x-www-form-urlencoded');
  if (data instanceof FormData || data instanceof Blob || data instanceof ArrayBuffer) {
    const encoded = new Response(data);
    return as(
      new Uint8Array(await encoded.arrayBuffer()),
      encoded.headers.get('content-type') ?? 'application/octet-stream',
    );
  }
  if (data instanceof Uint8Array || data?.[Symbol.asyncIterator]) return as(data, 'application/octet-stream');
  return writeBody(data ?? undefined, formatFor(config, contentType, settings), config.xml);
}

function targetOf({ url = '', params, paramsSerializer }: InternalAxiosRequestConfig): Pick<Call, 'path' | 'link'> {
  if (url.includes('#')) throw new ValueError('a URL cannot hold "#". Encode values with encodeURIComponent.');
  const text = axios.getUri({ url, params, paramsSerializer });
  if (/^https?:\/\//i.test(text)) return { path: '', link: new URL(text) };
  if (/(?:^|[/\\])(?:\.|%2e){1,2}(?:[/\\]|$)/i.test(text.split('?', 1)[0] as string))
    throw new ValueError('a path cannot have the segment "." or "..".');
  return { path: encodeLiteral(/^(?:[/?]|$)/.test(text) ? text : `/${text}`) };
}

/** An axios request as a call. `ownType` is the Content-Type that the resolver set, before axios added its default. */
export async function toCall(
  config: InternalAxiosRequestConfig,
  ownType: string | undefined,
  settings: SourceSettings,
): Promise<Omit<Call, 'kind'>> {
  const headers: HeaderValues = {};
  for (const [key, value] of Object.entries(config.headers.toJSON(true))) {
    const name = key.toLowerCase();
    if (name !== 'content-type' && !CONNECTION_HEADERS.has(name)) headers[name] = headerValue(name, String(value));
  }
  if (config.auth) headers.authorization = basicHeader(config.auth.username, config.auth.password);
  const encoded = await encodeData(config, ownType, settings);
  // A multipart type needs the boundary that was just chosen.
  if (ownType && encoded && !encoded.headers['content-type']?.includes('boundary=')) headers['content-type'] = ownType;
  const all = { ...encoded?.headers, ...headers };
  return {
    method: (config.method ?? 'get').toUpperCase(),
    ...targetOf(config),
    headers: Object.keys(all).length > 0 ? all : undefined,
    body: encoded?.body,
    upload: encoded?.upload,
    ttl: config.ttl,
    timeoutMs: config.timeout || undefined,
    raw: config.responseType === 'arraybuffer' || config.responseType === 'text' || undefined,
  };
}
