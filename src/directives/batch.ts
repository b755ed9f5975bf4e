import DataLoader from 'dataloader';
import { GatewayError } from '../errors/GatewayError.js';
import { asError, ValueError } from '../errors/ValueError.js';
import type { ExecutionContext } from '../execution/ExecutionContext.js';
import { writeJson } from '../formats/json.js';
import { inSlices } from '../formats/slices.js';
import type { Row } from '../formats/values.js';
import { compileMapping } from '../mapping/mapping.js';
import { compilePath, parsePath } from '../mapping/path.js';
import { type Evaluator, type Placeholder, parseOrReport, textOf } from '../mapping/template.js';
import { failure } from '../sources/failures.js';
import { indexRows, type KeyMatch } from './batchIndex.js';
import type { BatchArgs } from './calls.js';
import { type FieldScope, fieldVocabulary, isMissing, readersOf } from './fields/fieldVocabulary.js';
import { isList } from './fields/isList.js';
import { shadowedIds, withRespelledRows } from './keySpellings.js';
import { type ListPromises, loadForList } from './loadForList.js';

interface Key {
  id: string;
  value: unknown;
}

/** The rows that ask with the same arguments. */
interface Group {
  loader: DataLoader<Key, unknown, string>;
  asking: ListPromises<string>;
}

export type BatchScope = Row & { keys: unknown[] };

interface BatchReply {
  rows: unknown[];
  hasMore?: boolean;
  /** It came in the place of a row, which may have been that of any key that now lacks one. */
  failure?: Error;
}

export interface BatchPlan {
  args: BatchArgs;
  source: string;
  /** All that the call reads. Rows share a call only if those of `args` and `parent` are equal. */
  placeholders: readonly Placeholder[];
  /** Where `{keys}` belongs, as in "its query". */
  keysGoIn: string;
  /** The scope has `keys`. `hasMore` says that the service named a next page, which was not read. */
  fetchRows(scope: BatchScope, execution: ExecutionContext): Promise<BatchReply>;
  /** Rows share a call only if this is equal too. */
  groupOf?(scope: Row): number;
  /** Whether one call can hold these keys. */
  fits?(scope: BatchScope): boolean;
  /** The text by which a key and a row's value are compared. */
  keyText?(value: unknown): string;
  /** One key that the source cannot read spoils its whole call, so the others are asked for again without it. */
  isolatesBadKeys?: boolean;
  /** The source may take two spellings for one key, and then gives its row once. */
  mayIgnoreCase?: boolean;
  /** Whether a value is no key at all. By default, empty text is none. */
  isNoKey?(value: unknown): boolean;
  /** Makes a field's own copy of a shared row. */
  complete?(row: unknown, scope: Row): unknown;
}

const valueOfKey = ({ value }: Key): unknown => value;

function isRefusedInput(error: unknown): boolean {
  return error instanceof GatewayError && error.code === 'BAD_USER_INPUT' && error.facts.source !== undefined;
}

/** Cuts keys into the longest runs that fit. */
function splitToFit(keys: readonly Key[], fits: (keys: readonly Key[]) => boolean): (readonly Key[])[] {
  if (keys.length === 1 || fits(keys)) return [keys];
  let [fitting, tooMany] = [1, keys.length];
  while (tooMany - fitting > 1) {
    const middle = (fitting + tooMany) >> 1;
    if (fits(keys.slice(0, middle))) fitting = middle;
    else tooMany = middle;
  }
  return [keys.slice(0, fitting), ...splitToFit(keys.slice(fitting), fits)];
}

/** Names the group of rows that may share a call. Neighbours mostly have equal values, so the last name is kept. */
function groupNamer(coordinate: string, readers: readonly ((scope: Row) => unknown)[]): (scope: Row) => string {
  let lastValues: unknown[] = [];
  let lastName: string | undefined;
  return (scope) => {
    const values = readers.map((read) => read(scope));
    const isAsLast = values.every((value, at) => typeof value !== 'object' && value === lastValues[at]);
    if (isAsLast && lastName !== undefined) return lastName;
    lastValues = values;
    lastName = coordinate + writeJson(values.map((value) => (value === undefined ? [] : [value])));
    return lastName;
  };
}

/** Compiles a directive's `batch`: rows ask for keys, and each gets the reply's rows that match its own. */
export function compileBatch(
  {
    args,
    source,
    placeholders,
    keysGoIn,
    fetchRows,
    groupOf,
    fits,
    complete,
    keyText = textOf,
    isolatesBadKeys,
    mayIgnoreCase,
    isNoKey = isMissing,
  }: BatchPlan,
  fieldScope: FieldScope,
): (scope: Row, execution: ExecutionContext) => unknown {
  const { definition, compiler, report } = fieldScope;
  const isComposite = Array.isArray(args.key);
  const vocabulary = fieldVocabulary({ ...fieldScope, extraRoots: [] });
  const keyParts = [args.key].flat().map((part) => compileMapping(part, vocabulary));
  const matchers = args.match.map((path) => compilePath(parseOrReport(() => parsePath(path), vocabulary)));
  const many = isList(definition.field.type);
  const varying = readersOf(placeholders, ['args', 'parent'], compiler);
  if (groupOf) varying.push(groupOf);
  if (matchers.length !== keyParts.length)
    report(`batch.key has ${keyParts.length} part(s), but batch.match has ${matchers.length}.`);
  if (args.maxSize < 1) report('batch.maxSize must be at least 1.');
  if (!placeholders.some(({ steps }) => steps[0] === 'keys')) report(`a batch must send {keys}, in ${keysGoIn}.`);

  const groupNameOf = groupNamer(definition.coordinate, varying);
  const idOf = (value: unknown): string =>
    isComposite ? JSON.stringify((value as unknown[]).map(keyText)) : keyText(value);

  const keyOf = isComposite ? (scope: Row) => keyParts.map((part) => part(scope)) : (keyParts[0] as Evaluator);
  const lacksPart = isComposite ? (key: unknown) => (key as unknown[]).some(isNoKey) : isNoKey;
  const keyMatch: KeyMatch = { paths: args.match, matchers, isComposite, idOf, lacksPart };

  function pick(rows: unknown[] = [], id: string): unknown {
    if (many) return rows;
    if (rows.length < 2 || rows.every((row) => writeJson(row) === writeJson(rows[0]))) return rows[0] ?? null;
    return failure(
      source,
      'BAD_UPSTREAM_DATA',
      `${definition.coordinate}: ${rows.length} different rows have the key ${id}, and the field takes one.`,
    );
  }

  function cutShort(): Error {
    const why = 'the reply links to a next page. Add paging, or lower batch.maxSize.';
    return failure(source, 'BAD_UPSTREAM_DATA', `${definition.coordinate}: ${why}`);
  }

  function blamingReply(error: unknown): unknown {
    if (!(error instanceof ValueError)) return error;
    return failure(source, 'BAD_UPSTREAM_DATA', `${definition.coordinate}: ${error.message}`);
  }

  function createGroup(execution: ExecutionContext, scope: Row): Group {
    // Not a spread, after which V8 is slow to add a key.
    const withKeys = (keys: readonly Key[]): BatchScope => Object.assign({ keys: keys.map(valueOfKey) }, scope);

    async function load(keys: readonly Key[]): Promise<unknown[]> {
      try {
        const { rows, hasMore, failure: lost } = await fetchRows(withKeys(keys), execution);
        const ids = keys.map(({ id }) => id);
        const indexed = inSlices(indexRows(rows, keyMatch));
        const byId = withRespelledRows(indexed instanceof Promise ? await indexed : indexed, ids, isComposite);
        const shadowed = mayIgnoreCase ? shadowedIds(byId, ids, isComposite) : [];
        if (shadowed.length > 0) {
          const again = await load(keys.filter(({ id }) => shadowed.includes(id)));
          return ids.map((id) => (shadowed.includes(id) ? again[shadowed.indexOf(id)] : pick(byId.get(id), id)));
        }
        const doubt = hasMore ? cutShort() : lost;
        return ids.map((id) => (doubt && (many || !byId.get(id)?.length) ? doubt : pick(byId.get(id), id)));
      } catch (error) {
        // None of the keys has a row, and each gets what it would in a batch where others had.
        if (error instanceof GatewayError && error.facts.isNull) return keys.map(({ id }) => pick([], id));
        if (isolatesBadKeys && keys.length > 1 && isRefusedInput(error)) {
          const half = keys.length >> 1;
          return (await Promise.all([load(keys.slice(0, half)), load(keys.slice(half))])).flat();
        }
        const reason = blamingReply(error);
        return keys.map(() => asError(reason));
      }
    }

    function loadAll(keys: readonly Key[]): Promise<unknown[]> {
      try {
        const runs = fits ? splitToFit(keys, (some) => fits(withKeys(some))) : [keys];
        return runs.length === 1 ? load(keys) : Promise.all(runs.map(load)).then((lists) => lists.flat());
      } catch (error) {
        return Promise.reject(error);
      }
    }

    return {
      asking: new Map(),
      loader: new DataLoader(loadAll, { cacheKeyFn: ({ id }) => id, maxBatchSize: Math.max(1, args.maxSize) }),
    };
  }

  function loadKey({ loader, asking }: Group, value: unknown): unknown {
    let id: string;
    try {
      id = idOf(value);
    } catch (error) {
      throw new GatewayError('BAD_UPSTREAM_DATA', `${definition.coordinate} has a key that is not a single value.`, {
        cause: error,
      });
    }
    return asking.get(id) ?? loadForList(loader, asking, id, { id, value });
  }

  function loadShared(scope: Row, execution: ExecutionContext): unknown {
    const key = keyOf(scope);
    if (lacksPart(key)) {
      const field = definition.coordinate;
      execution.observation?.onSkip({ reason: 'missing key', field, key: String(args.key), row: scope.parent });
      return many ? [] : null;
    }
    const name = varying.length === 0 ? definition : groupNameOf(scope);
    const group = execution.remember(name, createGroup, scope);
    return isComposite || !Array.isArray(key) ? loadKey(group, key) : loadEach(group, key);
  }

  /** A row that holds a list of keys gets the rows of each, in its own order. */
  function loadEach(group: Group, keys: readonly unknown[]): Promise<unknown[]> {
    const loads = keys.filter((each) => !isNoKey(each)).map((each) => loadKey(group, each));
    return Promise.all(loads).then((lists) => lists.flat());
  }

  if (!complete) return loadShared;
  return async (scope, execution) => {
    const shared = await loadShared(scope, execution);
    try {
      return Array.isArray(shared) ? shared.map((row) => complete(row, scope)) : complete(shared, scope);
    } catch (error) {
      throw blamingReply(error);
    }
  };
}
