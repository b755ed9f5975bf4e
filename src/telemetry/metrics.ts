import { Counter, Registry } from 'prom-client';

export interface Metrics {
  registry: Registry;
  drift: Counter<'field' | 'source' | 'kind'>;
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  return {
    registry,
    drift: new Counter({
      name: 'trestle_drift_total',
      help: 'Replies that did not fit the schema.',
      labelNames: ['field', 'source', 'kind'],
      registers,
    }),
  };
}
