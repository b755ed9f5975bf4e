import type { GraphQLSchema } from 'graphql';
import { didYouMean } from '../errors/didYouMean.js';
import { copyInSteps } from '../formats/copyBody.js';
import { inSlices, type Steps } from '../formats/slices.js';
import type { Context } from './Context.js';
import type { ExecutionContext } from './ExecutionContext.js';
import { writeInput } from './inputWriter.js';

function createClient(name: string, execution: ExecutionContext, schema: GraphQLSchema): unknown {
  const { sources } = execution.runtime;
  const source = sources.get(name);
  if (!source?.createClient) throw new Error(`No source named "${name}".${didYouMean(name, sources.keys())}`);
  const origin = execution.originOf(name);
  function* hand(sent: unknown, isShared: boolean): Steps<unknown> {
    const rows = isShared ? yield* copyInSteps(sent) : sent;
    origin.addReply(rows);
    yield* execution.code.handed.addInSteps(rows, origin);
    return rows;
  }
  return source.createClient({
    incoming: execution.incoming,
    isMutating: () => execution.mutating,
    send: (call) => execution.callFromCode(source, call),
    hand: async (rows, isShared) => inSlices(hand(rows, isShared)),
    writeInput: (value, typeName) => writeInput(value, typeName, schema, source.settings),
  });
}

/** `context.sources`. It notes which sources a resolver takes, which is where the values that it returns come from. */
export function sourceClients(execution: ExecutionContext, schema: GraphQLSchema): Context['sources'] {
  const { code, runtime } = execution;
  const taker = code.current;
  execution.clients ??= {};
  return new Proxy(execution.clients, {
    has: (_, name) => runtime.sources.has(name as string),
    get(clients, name) {
      if (typeof name !== 'string' || name in Object.prototype || name === 'then' || name === 'toJSON')
        return undefined;
      clients[name] ??= createClient(name, execution, schema);
      if (!runtime.sources.has(name)) return clients[name];
      // The proxy may have been kept from an earlier resolver.
      const origin = code.current ?? taker;
      if (origin) origin.take(execution.originOf(name));
      else code.takenByAny.add(execution.originOf(name));
      return clients[name];
    },
  }) as Context['sources'];
}
