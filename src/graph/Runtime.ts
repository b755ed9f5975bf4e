import type { Store } from '../store/Store.js';
import type { Logger } from '../telemetry/log.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { createClient } from '../upstream/axiosClient.js';
import type { Source } from '../upstream/Source.js';
import type { Drift } from './Drift.js';
import type { Graph } from './schema/buildGraph.js';

export interface Limits {
  depth: number;
  cost: number;
  tokens: number;
  selections: number;
  upstreamCalls: number;
}

/** What operations need from the running gateway. */
export interface Runtime {
  graph: Graph;
  sources: ReadonlyMap<string, Source>;
  /** Loaded only for projects with code that could use it. */
  createClient?: typeof createClient;
  limits: Limits;
  introspection: boolean;
  log: Logger;
  metrics: Metrics;
  store: Store;
  rateLimit?: { points: number; seconds: number };
  drift: Drift;
  /** Set under `trestle dev`, where clients see an error's details, once this has redacted them. */
  reveal?: (detail: string) => string;
}
