import { defaultFieldResolver, type GraphQLField, type GraphQLResolveInfo } from 'graphql';
import type { Row } from '../formats/values.js';
import type { Context } from './Context.js';
import type { ExecutionContext } from './ExecutionContext.js';
import { CodeOrigin } from './origins/CodeOrigin.js';
import type { Origin } from './origins/Origin.js';

export type Field = GraphQLField<unknown, Context>;

/** Gives a field's value as the service spelled it, or a promise of that. `origin` is what `originFor` gives. */
export type Producer = (
  parent: unknown,
  args: Row,
  execution: ExecutionContext,
  origin: Origin,
  info?: GraphQLResolveInfo,
) => unknown;

/** Turns a produced value into one of the field's type, or throws. A list may be a promise, and may hold errors and promises. */
export type Coercer = (value: unknown, parent: unknown, execution: ExecutionContext, origin: Origin) => unknown;

/** All that the executor knows of a field. */
export interface CompiledField {
  definition: Field;
  /** Undefined for a field that is read from its parent's row. */
  producedBy?: 'resolver' | 'call' | 'via' | 'event';
  produce: Producer;
  coerce: Coercer;
  /** Gives the value that a failure of `produce`'s promise stands for, or throws. */
  recover?(error: unknown): unknown;
  /** The source that its rows come from, if that is always the same. */
  source?: string;
  /** If `coerce` gives a row back as it is for one parent, it does so for all. */
  keepsRows?: boolean;
  /** Its value comes from the project's code. */
  runsCode: boolean;
  /** Code that gives its value, or that tells the value's type, may look at `info`. */
  needsInfo: boolean;
  /** It reads what is selected from `info`, but not the path, so all its parents can share one. */
  needsSelection?: boolean;
  /** A leaf that takes no waiting and no arguments, so it is read only as it is written. */
  isReadLate: boolean;
  /** For such a leaf that is one key of its row. Rows share their keys, so the executor seldom has to ask. */
  key?: { find(row: Row): string | undefined; coerce: Coercer };
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** The origin that a field is produced and coerced with, for one parent. */
export function originFor(field: CompiledField, parent: unknown, execution: ExecutionContext, origin: Origin): Origin {
  return field.runsCode ? new CodeOrigin(execution.code, origin, parent) : origin;
}

/** A field's value or a promise of it, for callers that want one value. */
export function resolveField(field: CompiledField, ...call: Parameters<Producer>): unknown {
  const [parent, , execution, origin] = call;
  const { recover } = field;
  const coerce = (value: unknown): unknown => field.coerce(value, parent, execution, origin);
  const value = field.produce(...call);
  return isThenable(value) ? value.then(coerce, recover && ((error) => coerce(recover(error)))) : coerce(value);
}

/** A field that nothing has compiled, such as those of introspection, runs as graphql-js would run it. */
export function plainField(definition: Field): CompiledField {
  const resolve = definition.resolve ?? defaultFieldResolver;
  return {
    definition,
    producedBy: 'resolver',
    produce: (parent, args, execution, _, info) => resolve(parent, args, execution.context, info as GraphQLResolveInfo),
    coerce: (value) => value,
    runsCode: false,
    needsInfo: true,
    isReadLate: false,
  };
}
