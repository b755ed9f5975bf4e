import { formatMistake } from '../errors/ProjectError.js';
import { Drift } from '../graph/Drift.js';
import { Executor } from '../graph/operations/Executor.js';
import type { Idempotency } from '../payloads/idempotency.js';
import type { Route } from '../payloads/Route.js';
import { secretsOfWebhook } from '../payloads/signatures.js';
import type { Settings } from '../project/config.js';
import type { Project } from '../project/loadProject.js';
import { createMemoryStore } from '../store/memoryStore.js';
import { createLog, createRedactor, type Logger, type LogStream } from '../telemetry/log.js';
import { createMetrics } from '../telemetry/metrics.js';
import { secretsOf } from '../upstream/credentials.js';
import { createSource } from '../upstream/Source.js';

/** A project, running: everything but the doors that operations come in by. */
export interface Engine {
  settings: Settings;
  routes: readonly Route[];
  log: Logger;
  executor: Executor;
  /** The executor of this graph, or of a route's target. */
  executorFor(target: string | undefined): Executor;
  idempotency: Idempotency;
  close(): Promise<void>;
}

export interface EngineOptions {
  logStream?: LogStream;
}

export async function startEngine(project: Project, { logStream }: EngineOptions): Promise<Engine> {
  const { settings, graph, routes } = project;
  const redact = createRedactor([
    ...[...project.sources.values()].flatMap(secretsOf),
    ...Object.values(settings.webhooks).flatMap(secretsOfWebhook),
  ]);
  const log = createLog(settings.logLevel, redact, logStream);
  for (const warning of project.warnings) log.warn(formatMistake(warning));
  const store = createMemoryStore(settings.limits);
  const drift = new Drift(log, createMetrics());
  const sources = new Map([...project.sources].map(([name, source]) => [name, createSource(name, source, store)]));
  const usesAxios = project.hasResolvers || settings.plugins.length > 0;
  const createClient = usesAxios ? (await import('../upstream/axiosClient.js')).createClient : undefined;
  const runtime = {
    graph,
    sources,
    createClient,
    log,
    drift,
    limits: settings.limits,
    introspection: settings.introspection,
  };
  const executor = new Executor(runtime);
  const targets = new Map(
    [...project.targets].map(([name, remote]) => [name, new Executor({ ...runtime, graph: remote })]),
  );
  return {
    settings,
    routes,
    log,
    executor,
    executorFor: (target) => (target === undefined ? executor : (targets.get(target) as Executor)),
    idempotency: { records: store.records, seconds: settings.idempotencySeconds, log },
    async close() {
      await Promise.all([...sources.values()].map((source) => source.close()));
      await store.close();
    },
  };
}
