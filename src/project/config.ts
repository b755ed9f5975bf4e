import type { ApolloServerPlugin } from '@apollo/server';
import { z } from 'zod';
import type { Context } from '../graph/Context.js';
import { webhookOptions } from '../payloads/signatures.js';
import { LOG_LEVELS } from '../telemetry/log.js';
import { count } from '../upstream/options.js';

const MB = 1024 * 1024;

const limits = z.strictObject({
  depth: count.default(12),
  cost: count.default(20_000),
  tokens: count.default(20_000),
  /** With fragments expanded. */
  selections: count.default(10_000),
  /** For each operation. */
  upstreamCalls: count.default(1000),
  /** Of the replies kept in the cache. */
  cacheBytes: count.default(64 * MB),
  /** Of a request to /graphql. */
  bodyBytes: count.default(MB),
  /** Of a request to a route. */
  payloadBytes: count.default(32 * MB),
  /** Of a payload, or of a request's variables. */
  nesting: count.max(1000).default(64),
});

export const configOptions = z.strictObject({
  limits: limits.prefault({}),
  /** How each sender signs its deliveries, under the name that a route's `verify` gives. */
  webhooks: z.record(z.string(), webhookOptions).default({}),
  /** How long a route's reply is kept for a repeat of its idempotency key. */
  idempotencySeconds: z.number().positive().default(86_400),
  /** On unless NODE_ENV is "production". */
  introspection: z.boolean().default(() => process.env.NODE_ENV !== 'production'),
  /** Apollo Server plugins. */
  plugins: z
    .array(
      z.custom<ApolloServerPlugin<Context>>(
        (value) => typeof value === 'object' && value !== null,
        'must be an Apollo plugin.',
      ),
    )
    .default([]),
  logLevel: z.enum(LOG_LEVELS).default('info'),
});

/** What trestle.config.ts exports. */
export type Config = z.input<typeof configOptions>;
export type Settings = z.output<typeof configOptions>;
