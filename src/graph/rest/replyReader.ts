import { type GraphQLOutputType, getNamedType, getNullableType, isCompositeType } from 'graphql';
import { markElement } from '../../formats/element.js';
import { replyText } from '../../formats/readReply.js';
import { itemsOf } from '../../mapping/lists.js';
import { type Call, headerText, type Reply } from '../../upstream/call.js';
import { failure } from '../../upstream/failures.js';
import { KeyWatch } from '../Drift.js';
import type { FieldScope } from '../fields/fieldVocabulary.js';
import { isList } from '../fields/Producer.js';
import { rowKeys } from '../fields/rowKeys.js';
import type { Run } from '../Run.js';
import { compileSelection } from './compileSelection.js';
import type { FetchRows } from './pages.js';
import { type RestArgs, selectedPath } from './RestArgs.js';

export interface ReplyReader {
  /** The field's value. */
  fetchValue(call: Call, run: Run): Promise<unknown>;
  /** The rows of one page or one batch. */
  fetchRows: FetchRows;
}

/** Compiles the reply half of `@rest`: what `select` takes, and what an empty or textual reply means for the type. */
export function compileReplyReader(args: RestArgs, type: GraphQLOutputType, fieldScope: FieldScope): ReplyReader {
  const { coordinate } = fieldScope.site;
  const select = compileSelection(args.select, args.source, fieldScope);
  const [typeName, many, isObject] = [String(getNullableType(type)), isList(type), isCompositeType(getNamedType(type))];
  const itemKeys = rowKeys(type, args.batch?.match);
  const watch = new KeyWatch(coordinate, selectedPath(args));
  const readsBody = selectedPath(args).includes('{body');

  function selectFrom(reply: Reply, run: Run): unknown {
    const { format, body } = reply;
    const value = select(reply);
    if (format === 'text' && readsBody && (value === undefined || isObject)) {
      throw failure(
        args.source,
        'BAD_UPSTREAM_DATA',
        `${coordinate}: ${reply.url} gave plain text: ${String(body).slice(0, 200)}`,
      );
    }
    const source = run.source(args.source);
    run.origins.add(value, source);
    if (value !== undefined) watch.found(run.number);
    // In XML a list with no items is just not there.
    else if (format !== 'empty' && format !== 'xml') run.noteMissing(watch, body, args.source);
    return value;
  }

  return {
    async fetchValue(call, run) {
      const source = run.source(args.source);
      const reply = await run.call(source, call);
      const { format } = reply;
      if (typeName === 'String' && args.select === undefined && (format === 'csv' || format === 'form')) {
        return replyText(reply.bytes, headerText(reply.headers['content-type']), source.settings.charset);
      }
      const value = selectFrom(reply, run);
      if (format === 'empty' && value === undefined)
        return typeName === 'Boolean' ? true : many && reply.element !== undefined ? [] : null;
      if (format !== 'xml') return value;
      if (value === undefined || value === '') return many ? [] : value;
      return isObject && typeof value === 'string' ? markElement({ value }, []) : value;
    },
    async fetchRows(call, run) {
      const reply = await run.call(run.source(args.source), call);
      const value = selectFrom(reply, run);
      return { reply, rows: value === undefined || value === null || value === '' ? [] : itemsOf(value, itemKeys) };
    },
  };
}
