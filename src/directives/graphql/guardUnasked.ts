import { GatewayError } from '../../errors/GatewayError.js';
import { failKey } from '../../formats/failedKeys.js';
import { namedLike } from '../../sources/graphql/remoteValue.js';
import { CHECK_ASKED } from './aliasedRow.js';

/** A prototype for rows that code gets. To read a field that the service has, but was not asked for, is an error. */
export function guardUnasked(source: string, typeName: string, unasked: readonly { name: string }[]): object {
  function errorFor(name: string): Error {
    const detail = `"${source}" was not asked for ${typeName}.${name}. Name it in @needs on the field whose code reads it.`;
    return new GatewayError('INTERNAL_SERVER_ERROR', 'Internal server error.', { detail });
  }
  const prototype = Object.defineProperty({}, CHECK_ASKED, {
    value(key: string): void {
      const field = namedLike(key, unasked);
      if (field) throw errorFor(field.name);
    },
  });
  // Promises and JSON look for these on any object.
  const guarded = unasked.filter(({ name }) => name !== 'then' && name !== 'toJSON' && !(name in prototype));
  for (const { name } of guarded) failKey(prototype, name, () => errorFor(name));
  return prototype;
}
