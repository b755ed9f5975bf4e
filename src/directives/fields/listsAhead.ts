import type { Steps } from '../../formats/slices.js';
import type { Row } from '../../formats/values.js';
import type { Placeholder } from '../../mapping/template.js';
import type { FieldScope } from './fieldVocabulary.js';

/** Gives the steps that write the long lists in a call's arguments as its source wants them, ahead of its mapping. */
export function compileListsAhead(
  placeholders: readonly Placeholder[],
  { definition, outgoing }: FieldScope,
): (scope: Row) => Steps<void> {
  const sent = definition.field.args.filter((arg) =>
    placeholders.some(({ steps }) => steps[0] === 'args' && (steps[1] ?? arg.name) === arg.name),
  );
  return function* (scope) {
    try {
      yield* outgoing?.writeListsAhead(sent, scope.args as Row) ?? [];
    } catch {
      // The mapping meets this fault again, if it sends the value at all.
    }
  };
}
