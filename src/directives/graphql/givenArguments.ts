import { type GraphQLArgument, isRequiredArgument } from 'graphql';
import { GatewayError } from '../../errors/GatewayError.js';
import { ValueError } from '../../errors/ValueError.js';
import { NO_STYLE } from '../../execution/origins/Origin.js';
import type { Steps } from '../../formats/slices.js';
import { isRow, type Row } from '../../formats/values.js';
import type { Style } from '../../mapping/leaves.js';
import { compileMapping, evaluateInSteps } from '../../mapping/mapping.js';
import { looseName } from '../../mapping/names.js';
import type { Evaluator, Placeholder } from '../../mapping/template.js';
import { convertAhead, remoteValue } from '../../sources/graphql/remoteValue.js';
import { type FieldScope, fieldVocabulary } from '../fields/fieldVocabulary.js';

/** One argument that the remote field is given. */
export interface GivenArgument {
  name: string;
  evaluate: Evaluator;
  placeholders: Placeholder[];
  /** Its value is a service's, and not the client's. */
  readsRow: boolean;
}

/** Those of `args`, and then each of the field's own that `args` neither names nor reads. */
export function compileGivenArguments(mapping: unknown, scope: FieldScope): GivenArgument[] {
  if (mapping !== undefined && !isRow(mapping))
    scope.report('args must be an object, such as { id: "{parent.user_id}" }.');
  function compile([name, value]: [string, unknown]): GivenArgument {
    const placeholders: Placeholder[] = [];
    const evaluate = compileMapping(value, fieldVocabulary({ ...scope, seen: placeholders, sends: true }));
    const readsRow = placeholders.some(({ steps }) => steps[0] === 'parent' || steps[0] === 'keys');
    return { name, evaluate, placeholders, readsRow };
  }
  const listed = Object.entries(isRow(mapping) ? mapping : {}).map(compile);
  const read = listed.flatMap(({ placeholders }) => placeholders).filter(({ steps }) => steps[0] === 'args');
  if (read.some(({ steps }) => steps.length === 1)) return listed;
  const settled = new Set(
    [...listed.map(({ name }) => name), ...read.map(({ steps }) => String(steps[1]))].map(looseName),
  );
  const own = scope.definition.field.args.filter(({ name }) => !settled.has(looseName(name)));
  return [...listed, ...own.map(({ name }) => compile([name, `{args.${name}}`]))];
}

/** The error for a value that the service's type cannot hold. */
export function refusalOf(error: unknown, readsRow: boolean, coordinate: string): unknown {
  if (!(error instanceof ValueError)) return error;
  if (!readsRow) return new GatewayError('BAD_USER_INPUT', error.message);
  const message = `${coordinate} cannot be looked up by the value that the service sent.`;
  return new GatewayError('BAD_UPSTREAM_DATA', message, { detail: error.message });
}

/** `theirs` has the service's argument for each that is given. `rowStyle` is how the parent's source writes values. */
export function argumentValues(
  given: readonly GivenArgument[],
  theirs: readonly GraphQLArgument[],
  scope: Row,
  rowStyle: Style,
  coordinate: string,
): Row {
  const values: Row = {};
  for (let index = 0; index < given.length; index++) {
    const { evaluate, readsRow } = given[index] as GivenArgument;
    const arg = theirs[index] as GraphQLArgument;
    try {
      const value = remoteValue(evaluate(scope), arg.type, readsRow ? rowStyle : NO_STYLE, arg.name);
      if (value !== undefined) values[arg.name] = value;
      else if (isRequiredArgument(arg)) throw new ValueError(`${arg.name} is required.`);
    } catch (error) {
      throw refusalOf(error, readsRow, coordinate);
    }
  }
  return values;
}

/** The same arguments, with their values worked out already, for a client's input that is large. */
export function* evaluateAhead(
  given: readonly GivenArgument[],
  theirs: readonly GraphQLArgument[],
  scope: Row,
  coordinate: string,
): Steps<GivenArgument[]> {
  const ready = [...given];
  for (const [index, argument] of given.entries()) {
    if (argument.readsRow) continue;
    const { type, name } = theirs[index] as GraphQLArgument;
    try {
      const value = yield* convertAhead(yield* evaluateInSteps(argument.evaluate, scope), type, NO_STYLE, name);
      ready[index] = { ...argument, evaluate: () => value };
    } catch (error) {
      throw refusalOf(error, false, coordinate);
    }
  }
  return ready;
}
