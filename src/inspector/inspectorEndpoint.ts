import fs from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { introspectionFromSchema, isCompositeType } from 'graphql';
import * as z from 'zod';
import { DIRECTIVES } from '../directives/schema/directives.js';
import { formatProblem, PayloadError } from '../errors/PayloadError.js';
import { messageOf } from '../errors/ValueError.js';
import { writeJson } from '../formats/json.js';
import { mediaTypeOfFile } from '../formats/readPayload.js';
import { rootFields } from '../payloads/convert/chooseField.js';
import { convertForProject } from '../payloads/convert/convertForProject.js';
import type { Project } from '../project/loadProject.js';
import type { StandIns } from '../project/StandIns.js';
import type { Engine } from '../server/Engine.js';
import { readBody } from '../server/readBody.js';
import { type Answer, jsonAnswer } from '../server/send.js';
import { examplePayload } from './examplePayload.js';
import { isOwnRequest } from './ownRequests.js';
import type { Converted, Declared, Mapped, State } from './page/messages.js';
import { printDeclared } from './playground/playgroundSchema.js';
import { tryMapping } from './playground/tryMapping.js';
import type { Recorder } from './Recorder.js';

const PREFIX = '/_trestle/';
const MOST_SHOWN = 100;
const TYPES: Record<string, string> = { html: 'text/html', js: 'text/javascript', css: 'text/css' };
const GUARDS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'content-security-policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src data:; img-src data:; frame-ancestors 'none'; base-uri 'none'",
};

const trialShape = z.object({
  reply: z.string(),
  sdl: z.string(),
  type: z.string().default(''),
  select: z.string().default(''),
  source: z.string().default(''),
});

/** What the inspector reads of the development server. */
interface Inspected {
  readonly options: { query?: string; standIns?: StandIns };
  readonly recorder: Recorder;
  readonly running: { project: Project; engine: Engine } | undefined;
  readonly error: string | undefined;
  readonly version: string;
  readonly host: string;
}

export function isInspectorPath({ url = '/', method }: IncomingMessage): boolean {
  return url.startsWith(PREFIX) || (method === 'GET' && /^\/(?:\?|$)/.test(url));
}

async function answerFile(name: string): Promise<Answer> {
  const [, kind = ''] = /^[\w-]+\.(html|js|css)$/.exec(name) ?? [];
  const body = kind && (await fs.readFile(new URL(`../inspector/page/${name}`, import.meta.url)).catch(() => ''));
  if (!body) return jsonAnswer(404, { error: 'There is no such file.' });
  return { status: 200, headers: { 'content-type': `${TYPES[kind]}; charset=utf-8` }, body };
}

function describeStandIns({ record, replay }: StandIns, mocked: ReadonlySet<string> | undefined): string {
  return [
    mocked?.size && `Mocked, with made-up values and no calls: ${[...mocked].join(', ')}.`,
    replay && `Replies come from the recordings in ${replay}. No service is called.`,
    record && `Calls are recorded in ${record}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function stateOf({ running, recorder, error, version, options }: Inspected, since: number): State {
  return {
    version,
    error,
    query: options.query,
    standIns: describeStandIns(options.standIns ?? {}, running?.project.mocked),
    routes: [...new Set(running?.project.routes.map(({ name }) => name))],
    fields: running ? rootFields(running.project.graph.schema, undefined, Error).map((root) => root.coordinate) : [],
    drift: JSON.parse(recorder.redact(JSON.stringify(running?.engine.executor.runtime.drift.warnings ?? []))),
    traces: recorder.traces.filter(({ id }) => id > since),
  };
}

async function convert(project: Project, request: IncomingMessage, query: URLSearchParams): Promise<Converted> {
  try {
    const { bytes } = await readBody(request, project.settings.limits.payloadBytes, 'payloadBytes');
    const choice = {
      route: query.get('route') || undefined,
      field: query.get('field') || undefined,
      mediaType: mediaTypeOfFile(query.get('format') ?? ''),
      fileName: query.get('file') ?? undefined,
    };
    const payload = choice.fileName === undefined ? bytes.toString() : bytes;
    const { operations, unused } = await convertForProject(project, payload, choice);
    const variables = operations.slice(0, MOST_SHOWN).map((each) => writeJson(each.variables, 2));
    return { query: operations[0]?.query ?? '', count: operations.length, variables, unused };
  } catch (error) {
    const listed = error instanceof PayloadError ? error.problems.slice(0, MOST_SHOWN).map(formatProblem) : [];
    return { problems: [messageOf(error), ...listed] };
  }
}

function declaredIn({ graph: { schema }, sources }: Project): Declared {
  const roots: unknown[] = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  const types = Object.values(schema.getTypeMap())
    .filter((type) => isCompositeType(type) && type.astNode?.loc && !roots.includes(type))
    .map((type) => ({ name: type.name, sdl: printDeclared(type, (directive) => DIRECTIVES.has(directive)) }));
  return { sources: [...sources.keys()], types };
}

async function map(project: Project, engine: Engine, request: IncomingMessage): Promise<Mapped> {
  try {
    const { bytes } = await readBody(request, project.settings.limits.payloadBytes, 'payloadBytes');
    return await tryMapping(trialShape.parse(JSON.parse(bytes.toString())), project, engine);
  } catch (error) {
    return { problems: [{ input: 'reply', message: messageOf(error) }] };
  }
}

async function answerOwn(
  server: Inspected,
  request: IncomingMessage,
  path: string,
  query: URLSearchParams,
): Promise<Answer> {
  const name = path === '/' ? 'index.html' : path.slice(PREFIX.length);
  const { project, engine } = server.running ?? {};
  if (name === 'state') return jsonAnswer(200, stateOf(server, Number(query.get('since'))));
  if (name === 'schema' && project) return jsonAnswer(200, introspectionFromSchema(project.graph.schema));
  if (name === 'convert' && project) return jsonAnswer(200, await convert(project, request, query));
  if (name === 'example' && project) return jsonAnswer(200, await examplePayload(project, query.get('for') ?? ''));
  if (name === 'declared' && project) return jsonAnswer(200, declaredIn(project));
  if (name === 'map' && project && engine) return jsonAnswer(200, await map(project, engine, request));
  return answerFile(name);
}

/** The page, and what it asks for. */
export async function answerInspector(server: Inspected, request: IncomingMessage): Promise<Answer> {
  const [path = '', query] = (request.url ?? '/').split(/\?(.*)/s);
  const answer = isOwnRequest(request.headers, path, server.host)
    ? await answerOwn(server, request, path, new URLSearchParams(query)).catch((error) =>
        jsonAnswer(500, { error: messageOf(error) }),
      )
    : jsonAnswer(403, { error: 'The inspector answers only its own page, at localhost or an IP address.' });
  return { ...answer, headers: { ...answer.headers, ...GUARDS } };
}
