import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { getNamedType, isAbstractType, isLeafType, isObjectType } from 'graphql';
import { isThenable, type Producer } from '../../execution/CompiledField.js';
import { gatewayErrorIn } from '../../execution/presentErrors.js';
import { compilePath, isPlace } from '../../mapping/path.js';
import { MockedSourceError } from '../../sources/mockedSource.js';
import type { Mocks, SchemaCompiler } from '../schema/SchemaCompiler.js';
import { identityOf } from './MockRow.js';
import { mockField } from './mockField.js';
import { Samples } from './Samples.js';
import type { Slot } from './slots.js';

const EVENT_COUNT = 5;
const EVENT_GAP_MS = 500;

/** A value that is of its field's type already, so `@from` and the source's style are not for it. */
class Coerced {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

async function* eventNumbers(): AsyncGenerator<number> {
  for (let event = 1; event <= EVENT_COUNT; event++) {
    if (event > 1) await sleep(EVENT_GAP_MS, undefined, { ref: false });
    yield event;
  }
}

/** Whether a resolver has put a value of its own in a mocked row, or in a copy of one. */
function isChanged(row: unknown, slot: Slot, slots: readonly Slot[], spelled: (slot: Slot) => unknown): boolean {
  const [path] = slot.paths;
  const found = path?.every(isPlace) ? compilePath(path)(row) : undefined;
  if (found === undefined) return false;
  if (!isLeafType(getNamedType(slot.type))) return [found].flat(Infinity).some((item) => !identityOf(item));
  // Where several fields read one key, the row has the value of one of them.
  const sharing = slots.filter(({ paths }) => paths.some((each) => isDeepStrictEqual(each, path)));
  return !sharing.some((each) => isDeepStrictEqual(found, spelled(each)));
}

function tellTypes({ schema }: SchemaCompiler): void {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isAbstractType(type) && type.resolveType) {
      const { resolveType } = type;
      type.resolveType = (row, ...rest) => identityOf(row)?.type ?? resolveType(row, ...rest);
    } else if (isObjectType(type) && type.isTypeOf) {
      const { isTypeOf } = type;
      type.isTypeOf = (row, ...rest) =>
        identityOf(row) ? identityOf(row)?.type === type.name : isTypeOf(row, ...rest);
    }
  }
}

/** Stands in for the named sources, in one project. */
export function createMocks(sources: ReadonlySet<string>): Mocks {
  let made: Samples | undefined;
  function samplesOf(compiler: SchemaCompiler): Samples {
    made ??= new Samples(compiler);
    return made;
  }

  return {
    sources,
    tellTypes,
    typeOf: (row) => identityOf(row)?.type,

    call(call, isStream, definition, compiler) {
      const sample = mockField(call, definition, compiler, samplesOf(compiler));
      if (!isStream) return { produce: (parent, args, { incoming }) => sample({ parent, args, auth: incoming.auth }) };
      const produce: Producer = (event, args, { incoming }) =>
        sample({ parent: undefined, args, auth: incoming.auth }, event as number);
      const subscribe: Producer = (_root, args, execution, origin) => {
        // A missing claim fails the subscription, and not each of its events.
        produce(1, args, execution, origin);
        return eventNumbers();
      };
      return { produce, subscribe };
    },

    resolver(resolve, definition, compiler) {
      const sample = mockField(undefined, definition, compiler, samplesOf(compiler));
      return (parent, args, execution, origin, info) => {
        const value = resolve(parent, args, execution, origin, info);
        if (!isThenable(value)) return value;
        return value.then(undefined, (error) => {
          if (!(gatewayErrorIn(error) instanceof MockedSourceError)) throw error;
          return sample({ parent, args, auth: execution.incoming.auth });
        });
      };
    },

    rowField(real, { owner, field }, compiler) {
      const samples = samplesOf(compiler);
      return {
        read(row, args, execution, origin, info) {
          const found = identityOf(row);
          const slots = found ? samples.slotsOf(owner).all : [];
          const slot = slots.find((each) => each.field === field);
          if (!found || !slot) return real.read(row, args, execution, origin, info);
          // `@via` may read a row as a type other than the one that it was made as.
          const identity = { ...found, type: owner.name };
          const spelled = (each: Slot): unknown => samples.spelled(each, samples.valueIn(identity, each));
          if (found.type === owner.name && isChanged(row, slot, slots, spelled))
            return real.read(row, args, execution, origin, info);
          return new Coerced(samples.valueIn(identity, slot, args));
        },
        coerce: (value, ...rest) => (value instanceof Coerced ? value.value : real.coerce(value, ...rest)),
      };
    },
  };
}
