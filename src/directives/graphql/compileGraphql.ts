import DataLoader from 'dataloader';
import type { GraphQLArgument, GraphQLResolveInfo, GraphQLSchema } from 'graphql';
import { ValueError } from '../../errors/ValueError.js';
import type { Producer } from '../../execution/CompiledField.js';
import type { ExecutionContext } from '../../execution/ExecutionContext.js';
import { NO_STYLE, type Origin } from '../../execution/origins/Origin.js';
import { isLarge } from '../../formats/isLarge.js';
import { writeJson } from '../../formats/json.js';
import { inSlices } from '../../formats/slices.js';
import type { Row } from '../../formats/values.js';
import type { Style } from '../../mapping/leaves.js';
import { failure } from '../../sources/failures.js';
import { type Asking, askRemote } from '../../sources/graphql/askRemote.js';
import type { RemoteSchema } from '../../sources/graphql/RemoteSchema.js';
import { remoteResult } from '../../sources/http/graphqlCall.js';
import type { HttpSource } from '../../sources/http/Source.js';
import { type BatchScope, compileBatch } from '../batch.js';
import type { BatchArgs } from '../calls.js';
import { compileSkip } from '../fields/compileSkip.js';
import { isMissing, readersOf } from '../fields/fieldVocabulary.js';
import { compileListsAhead } from '../fields/listsAhead.js';
import { type ListPromises, loadForList } from '../loadForList.js';
import { argumentValues, evaluateAhead, refusalOf } from './givenArguments.js';
import { type Asker, type Delegation, RemoteLink } from './RemoteLink.js';

const MOST_LOOKUPS = 100;

/** One place in one operation, whose rows share their requests. */
interface Group {
  number: number;
  link: RemoteLink;
  asking: Asking;
  loader: DataLoader<Row, unknown, unknown> | undefined;
  waiting: ListPromises<unknown>;
}

let groups = 0;

async function askOnce(asking: Asking, values: Row): Promise<unknown> {
  const [value] = await askRemote(asking, [values]);
  if (value instanceof Error) throw value;
  return value;
}

/** Nearly every lookup is by one plain value, which is its own key. */
function keyOf(values: Row, args: readonly GraphQLArgument[]): unknown {
  const only = args.length === 1 ? values[(args[0] as GraphQLArgument).name] : undefined;
  if (typeof only === 'number') return only;
  return typeof only === 'string' && !only.startsWith('{') ? only : writeJson(values);
}

function askTogether(group: Group, values: Row): Promise<unknown> {
  const key = keyOf(values, group.link.args);
  return group.waiting.get(key) ?? askFirst(group, key, values);
}

function askFirst(group: Group, key: unknown, values: Row): Promise<unknown> {
  const { link, asking, waiting } = group;
  group.loader ??= new DataLoader<Row, unknown, unknown>((lookups) => askRemote(asking, lookups), {
    cacheKeyFn: (lookup) => keyOf(lookup, link.args),
    maxBatchSize: MOST_LOOKUPS,
  });
  return loadForList(group.loader, waiting, key, values);
}

/** Compiles `@graphql`: the client's selection goes to the remote field, for all the rows of a list at once. */
export function compileGraphql(delegation: Delegation, batch: BatchArgs | undefined, remote: RemoteSchema): Producer {
  const { scope: fieldScope, source: sourceName, operation, given } = delegation;
  const { definition, compiler } = fieldScope;
  const { owner, field, coordinate } = definition;
  const placeholders = given.flatMap((each) => each.placeholders);
  const needs = readersOf(placeholders, ['parent'], compiler);
  const skip = compileSkip(placeholders, definition, compiler);
  const writeListsAhead = compileListsAhead(placeholders, fieldScope);
  let linked: { schema: GraphQLSchema; link: RemoteLink } | undefined;

  function linkTo(schema: GraphQLSchema): RemoteLink {
    if (linked?.schema === schema) return linked.link;
    try {
      linked = { schema, link: new RemoteLink(delegation, schema) };
      return linked.link;
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      remote.doubt();
      throw failure(sourceName, 'UPSTREAM_ERROR', `${coordinate}: ${error.message}`);
    }
  }

  function createGroup(execution: ExecutionContext, { link, documents, info }: Asker): Group {
    const { incoming, runtime } = execution;
    const variables = info?.variableValues ?? {};
    const document = documents.documentFor(incoming.auth, variables);
    const shared: Row = {};
    try {
      for (const { name, valueFor } of document.operation.variables) shared[name] = valueFor(variables);
    } catch (error) {
      throw refusalOf(error, false, coordinate);
    }
    const source = execution.source<HttpSource>(sourceName);
    const asking: Asking = {
      source: sourceName,
      document,
      shared,
      send: (call) => remoteResult(sourceName, execution.call(source, call), source.actsAsCaller(incoming)),
      onRefusal: () => remote.doubt(),
      onStrayError: ({ message, facts }) =>
        runtime.log.warn({ requestId: incoming.id, source: sourceName, detail: facts.detail }, message),
    };
    return { number: ++groups, link, asking, loader: undefined, waiting: new Map() };
  }

  async function fetchRows(scope: BatchScope): Promise<{ rows: unknown[]; failure?: Error }> {
    const { link, asking } = scope.group as Group;
    const values = argumentValues(given, link.args, scope, NO_STYLE, coordinate);
    const send: Asking['send'] = (call) => asking.send({ ...call, batchSize: scope.keys.length });
    const items = [await askOnce({ ...asking, send }, values)].flat();
    const rows = items.filter((item) => item !== null && !(item instanceof Error));
    return { rows, failure: items.find((item) => item instanceof Error) };
  }

  const groupOf = (scope: Row): number => (scope.group as Group).number;
  const fetchBatched =
    batch &&
    compileBatch(
      { args: batch, source: sourceName, placeholders, keysGoIn: 'its args', fetchRows, groupOf },
      fieldScope,
    );

  async function askWithLargeInput({ link, asking }: Group, scope: Row, style: Style): Promise<unknown> {
    await inSlices(writeListsAhead(scope));
    const ready = await inSlices(evaluateAhead(given, link.args, scope, coordinate));
    return askOnce(asking, argumentValues(ready, link.args, scope, style, coordinate));
  }

  function lookUp(
    schema: GraphQLSchema,
    scope: Row,
    execution: ExecutionContext,
    origin: Origin,
    info?: GraphQLResolveInfo,
  ): unknown {
    const link = linkTo(schema);
    const asker = link.askerFor(info, origin);
    const group = execution.remember(asker.documents, createGroup, asker);
    if (fetchBatched)
      return fetchBatched({ args: scope.args, parent: scope.parent, auth: scope.auth, group }, execution);
    const style = needs.length > 0 ? origin.stylesOf(undefined, scope.parent)[0] : undefined;
    const isAtRoot = scope.parent === undefined && info?.parentType === owner && info.fieldName === field.name;
    const isAlone = isAtRoot || operation === 'mutation';
    if (isAlone && isLarge(scope.args)) return askWithLargeInput(group, scope, style ?? NO_STYLE);
    const values = argumentValues(given, link.args, scope, style ?? NO_STYLE, coordinate);
    return isAlone ? askOnce(group.asking, values) : askTogether(group, values);
  }

  return (parent, args, execution, origin, info) => {
    const scope = { args, parent, auth: execution.incoming.auth };
    for (const read of needs) if (isMissing(read(scope))) return skip(scope, execution);
    if (remote.current) return lookUp(remote.current, scope, execution, origin, info);
    const asking = remote.ask(execution.source<HttpSource>(sourceName));
    return asking.then((schema) => lookUp(schema, scope, execution, origin, info));
  };
}
