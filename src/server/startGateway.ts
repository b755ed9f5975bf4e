import { formatMistake } from '../errors/ProjectError.js';
import { RequestContext } from '../graph/Context.js';
import { Drift } from '../graph/Drift.js';
import { Executor } from '../graph/operations/Executor.js';
import { requestId } from '../graph/Visit.js';
import type { Project } from '../project/loadProject.js';
import { createMemoryStore } from '../store/memoryStore.js';
import { createLog, createRedactor, type LogStream } from '../telemetry/log.js';
import { createMetrics } from '../telemetry/metrics.js';
import { secretsOf } from '../upstream/credentials.js';
import { createSource } from '../upstream/Source.js';
import { startApollo } from './apollo.js';
import type { Gateway } from './Gateway.js';
import { createHandler } from './handler.js';
import { type Listener, listen } from './listen.js';

export async function startGateway(project: Project, { logStream }: { logStream?: LogStream } = {}): Promise<Gateway> {
  const { settings, graph } = project;
  const log = createLog(settings.logLevel, createRedactor([...project.sources.values()].flatMap(secretsOf)), logStream);
  for (const warning of project.warnings) log.warn(formatMistake(warning));
  const store = createMemoryStore(settings.limits);
  const drift = new Drift(log, createMetrics());
  const sources = new Map([...project.sources].map(([name, source]) => [name, createSource(name, source, store)]));
  const usesAxios = project.hasResolvers || settings.plugins.length > 0;
  const createClient = usesAxios ? (await import('../upstream/axiosClient.js')).createClient : undefined;
  const executor = new Executor({
    graph,
    sources,
    createClient,
    log,
    drift,
    limits: settings.limits,
    introspection: settings.introspection,
  });
  const apollo = await startApollo(executor, settings);
  const handler = createHandler(apollo, settings, log);
  const listeners: Listener[] = [];
  let closed: Promise<void> | undefined;

  async function close(): Promise<void> {
    await Promise.all(listeners.map((listener) => listener.close(25_000)));
    await apollo.stop();
    await Promise.all([...sources.values()].map((source) => source.close()));
  }

  return {
    schema: graph.schema,
    handler,
    async listen({ port, host } = {}) {
      const listener = await listen(handler, port, host);
      listeners.push(listener);
      return { url: listener.url, port: listener.port };
    },
    async execute({ headers: given, ...request }) {
      const headers = Object.fromEntries(new Headers(given));
      return JSON.parse(
        JSON.stringify(await executor.execute(request, new RequestContext({ id: requestId(headers), headers }))),
      );
    },
    close() {
      closed ??= close();
      return closed;
    },
  };
}
