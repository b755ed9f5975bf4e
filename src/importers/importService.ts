import { ValueError } from '../errors/ValueError.js';
import { decodeText } from '../formats/charset.js';
import { parseMediaType } from '../formats/mediaType.js';
import { createDocumentReader, shownPlace } from './readDocument.js';
import type { Service, Warn } from './Service.js';
import { writeDatasource } from './writing/writeDatasource.js';
import { type TakenNames, writeSchema } from './writing/writeSchema.js';

export interface ImportOptions {
  from: URL;
  /** The source's name. */
  name: string;
  baseUrl?: string;
  /** Sent with each download. */
  headers: Record<string, string>;
  charset?: string;
  taken: TakenNames;
}

export interface Imported {
  schema: string;
  datasource: string;
  operations: number;
  /** The environment variables that hold its credentials. */
  variables: string[];
  warnings: string[];
}

async function readService({ from, name, headers, charset }: ImportOptions, warn: Warn): Promise<Service> {
  const read = createDocumentReader(from, headers);
  const document = await read(from);
  const text = decodeText(document.bytes, parseMediaType(document.contentType).charset ?? charset);
  if (
    /^\s*(?:<[?!][^>]*>\s*|<!--[\s\S]*?-->\s*)*<(?:[\w.-]+:)?(?:definitions|description)\s[^>]*wsdl/i.test(
      text.slice(0, 20_000),
    )
  )
    return (await import('./wsdl/readWsdl.js')).readWsdl(from, read, warn);
  if (/(?:^|[{,])\s*["']?(?:openapi|swagger)["']?\s*:\s*["']?\d/m.test(text))
    return (await import('./openapi/readOpenApi.js')).readOpenApi(from, read, warn);
  return (await import('./sample/readSample.js')).readSample(document, { name, charset, headers }, warn);
}

function chooseBaseUrl({ baseUrl, basePath = '' }: Service, given: string | undefined, warn: Warn): string {
  const path = (baseUrl === undefined ? basePath : new URL(baseUrl).pathname).replace(/\/$/, '');
  if (given === undefined && baseUrl === undefined) warn('The document names no host. Set baseUrl in the datasource.');
  if (given !== undefined && path !== '' && new URL(given).pathname === '/')
    warn(`The document puts the service under ${path}, and --base-url has no path. Add it if the service needs it.`);
  return given ?? baseUrl ?? `http://127.0.0.1:8080${path}`;
}

/** Turns an OpenAPI document, a WSDL or a sample reply into the text of a schema and of a datasource. */
export async function importService(options: ImportOptions): Promise<Imported> {
  const warnings = new Set<string>();
  const warn: Warn = (message) => void warnings.add(message);
  const service = await readService(options, warn);
  if (service.operations.length === 0) throw new ValueError(`${shownPlace(options.from)} describes no operations.`);
  const { sdl, naming } = writeSchema(service, options.name, options.taken, warn);
  const baseUrl = chooseBaseUrl(service, options.baseUrl, warn);
  const { text, variables } = writeDatasource({ ...service, baseUrl }, options.name, naming, warn);
  return { schema: sdl, datasource: text, variables, operations: service.operations.length, warnings: [...warnings] };
}
