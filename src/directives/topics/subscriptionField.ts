import type { GraphQLResolveInfo } from 'graphql';
import { GatewayError } from '../../errors/GatewayError.js';
import type { Producer } from '../../execution/CompiledField.js';
import type { ExecutionContext } from '../../execution/ExecutionContext.js';
import { readEvent } from '../../execution/events/eventText.js';
import { inSlices, type Steps } from '../../formats/slices.js';
import type { Row } from '../../formats/values.js';
import type { Production } from '../fields/Production.js';
import type { FieldDefinition, SchemaCompiler } from '../schema/SchemaCompiler.js';
import { compileSubscribe } from './topics.js';

/** An event's row, which is read in the style of the source that sent it. */
function* receive(text: string, execution: ExecutionContext): Steps<unknown> {
  const { row, source } = yield* readEvent(text);
  if (source !== undefined && execution.runtime.sources.has(source))
    yield* execution.code.handed.addInSteps(row, execution.originOf(source));
  return row;
}

/**
 * Where a Subscription field's events come from, and what each becomes. An event is the field's value or, if the
 * field has a production of its own, that production's parent.
 */
export function compileSubscription(
  definition: FieldDefinition,
  declared: Production | undefined,
  compiler: SchemaCompiler,
): { subscribe: Producer; production: Production } | undefined {
  const { owner, field, coordinate } = definition;
  const fromTopic = compileSubscribe(definition, compiler);
  if (owner !== compiler.schema.getSubscriptionType()) return undefined;
  if (fromTopic && field.subscribe)
    compiler.mistakes.at(field.astNode, coordinate)('has a subscribe function and @subscribe. Keep one.');
  if (declared?.subscribe) {
    if (fromTopic || field.subscribe)
      compiler.mistakes.at(field.astNode, coordinate)('gets its events from its source, so it cannot also subscribe.');
    return { subscribe: declared.subscribe, production: declared };
  }
  if (fromTopic) {
    const produce: Producer = (text, args, execution, origin, info) => {
      const row = inSlices(receive(text as string, execution));
      const take = (read: unknown): unknown =>
        declared ? declared.produce(read, args, execution, origin, info) : read;
      return row instanceof Promise ? row.then(take) : take(row);
    };
    return { subscribe: fromTopic, production: { by: 'event', ...declared, produce, runsCode: true } };
  }
  const production: Production = declared ?? {
    by: 'resolver',
    produce: (event) => (event as Row | undefined)?.[field.name],
    runsCode: true,
  };
  const own = field.subscribe;
  if (own) {
    const subscribe: Producer = (root, args, { context }, _, info) =>
      own(root, args, context, info as GraphQLResolveInfo);
    return { subscribe, production };
  }
  const lack = 'has no @subscribe or subscribe function';
  compiler.mistakes.at(field.astNode, coordinate, 'warning')(`${lack}, so using it is an error.`);
  return {
    production,
    subscribe: () => Promise.reject(new GatewayError('INTERNAL_SERVER_ERROR', `${coordinate} ${lack}.`)),
  };
}
