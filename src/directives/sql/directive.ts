import { GraphQLList } from 'graphql';
import type { ExecutionContext } from '../../execution/ExecutionContext.js';
import { isLarge } from '../../formats/isLarge.js';
import { inSlices } from '../../formats/slices.js';
import type { Row } from '../../formats/values.js';
import type { Placeholder } from '../../mapping/template.js';
import type { Statement } from '../../sources/sql/Connection.js';
import type { SqlReply } from '../../sources/sql/call.js';
import { dialectOf, MYSQL, POSTGRES } from '../../sources/sql/dialects.js';
import type { SqlSettings } from '../../sources/sql/options.js';
import type { SqlSource } from '../../sources/sql/SqlSource.js';
import { bindPlan, bindPlanInSteps } from '../../sources/sql/StatementPlan.js';
import { compileBatch } from '../batch.js';
import type { CallDirective } from '../CallDirective.js';
import { type FieldScope, isMissing } from '../fields/fieldVocabulary.js';
import { compileListsAhead } from '../fields/listsAhead.js';
import { compileQuery } from './compileQuery.js';
import { compileKeyset } from './keyset.js';
import { keyTextIn } from './keyText.js';
import { compileResultReader } from './resultReader.js';
import type { SqlArgs } from './SqlArgs.js';
import { withTypedValues } from './typedValues.js';

type Fetch = (scope: Row, execution: ExecutionContext) => unknown;

const PAGE_ARGUMENTS = ['first', 'after', 'last', 'before'];

/** A number as a key would make MySQL compare a column of text as numbers, which no index helps and "2x" passes. */
function asKey(key: unknown): unknown {
  if (Array.isArray(key)) return key.map(asKey);
  return typeof key === 'number' ? String(key) : key;
}

/** To its batch, a connection is a list: each key has many rows. */
function asListField(scope: FieldScope): FieldScope {
  const { definition } = scope;
  const field = { ...definition.field, type: new GraphQLList(definition.field.type) };
  return { ...scope, definition: { ...definition, field } };
}

function compileFetch(args: SqlArgs, fieldScope: FieldScope, settings: SqlSettings | undefined): Fetch {
  const { source, query, batch } = args;
  const { definition, compiler } = fieldScope;
  // With no URL nothing will run, but the query is still checked.
  const dialect = dialectOf(settings?.sql) ?? (/`|\\'/.test(query) ? MYSQL : POSTGRES);
  const placeholders: Placeholder[] = [];
  const plan = compileQuery(query, dialect, { ...fieldScope, seen: placeholders });
  const keyset = args.keyset && compileKeyset(args, plan, dialect, fieldScope);
  const reader = compileResultReader(definition, source, batch?.match);
  const isMutation = definition.owner === compiler.schema.getMutationType();

  const writeListsAhead = compileListsAhead(placeholders, fieldScope);

  function send({ text, values }: Statement, execution: ExecutionContext, batchKeys?: unknown[]): Promise<SqlReply> {
    const kind = isMutation && execution.mutating ? 'write' : 'read';
    const batchSize = batchKeys?.length;
    return execution.call(execution.source<SqlSource>(source), { kind, text, values, batchSize, batchKeys });
  }

  async function runLarge(scope: Row, execution: ExecutionContext, batchKeys?: unknown[]): Promise<SqlReply> {
    await inSlices(writeListsAhead(scope));
    return send(await inSlices(bindPlanInSteps(plan, scope, dialect)), execution, batchKeys);
  }

  function run(scope: Row, execution: ExecutionContext, batchKeys?: unknown[]): Promise<SqlReply> {
    if (!keyset && isLarge(scope.args)) return runLarge(scope, execution, batchKeys);
    return send(keyset ? keyset.statementFor(scope) : bindPlan(plan, scope, dialect), execution, batchKeys);
  }

  if (!batch) {
    if (!keyset) return (scope, execution) => run(scope, execution).then(reader.valueIn);
    return async (scope, execution) =>
      keyset.connectionOf(keyset.rowsOf(await run(scope, execution)), scope.args as Row);
  }

  if (keyset) placeholders.push(...PAGE_ARGUMENTS.map((name) => ({ steps: ['args', name], transforms: [] })));
  const keyScope = { ...fieldScope, outgoing: fieldScope.outgoing && withTypedValues(fieldScope.outgoing) };
  const load = compileBatch(
    {
      args: batch,
      source,
      placeholders,
      keysGoIn: 'its query',
      keyText: keyTextIn(settings?.zone),
      isolatesBadKeys: true,
      mayIgnoreCase: true,
      // To a database, empty text is a value like any other.
      isNoKey: (value) => value !== '' && isMissing(value),
      complete: reader.cellOf,
      async fetchRows({ args, parent, auth, keys }, execution) {
        const reply = await run({ args, parent, auth, keys: keys.map(asKey) }, execution, keys);
        return { rows: keyset ? keyset.rowsOf(reply) : reply.rows };
      },
    },
    keyset ? asListField(keyScope) : keyScope,
  );
  if (!keyset) return load;
  return async (scope, execution) => keyset.connectionOf((await load(scope, execution)) as Row[], scope.args as Row);
}

export const sqlDirective: CallDirective<SqlArgs, SqlSettings> = {
  kind: 'sql',
  compile({ args }, fieldScope, settings) {
    const fetch = compileFetch(args, fieldScope, settings);
    return {
      produce: (parent, fieldArgs, execution) =>
        fetch({ args: fieldArgs, parent, auth: execution.incoming.auth }, execution),
    };
  },
  sendsUnnamed: ({ keyset }) => (keyset ? PAGE_ARGUMENTS : []),
  adviceOnUnsent: (_, argument) => `Write {args.${argument}} in the query.`,
};
