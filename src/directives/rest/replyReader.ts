import { type GraphQLOutputType, getNamedType, getNullableType, isCompositeType } from 'graphql';
import { ValueError } from '../../errors/ValueError.js';
import { KeyWatch } from '../../execution/Drift.js';
import type { ExecutionContext } from '../../execution/ExecutionContext.js';
import { isZip } from '../../formats/binary.js';
import { readDocumentsAhead } from '../../formats/documentInText.js';
import { markElement } from '../../formats/element.js';
import { replyText } from '../../formats/readReply.js';
import { inSlices, type Steps } from '../../formats/slices.js';
import { weighAhead } from '../../mapping/decimalEvidence.js';
import { itemsOf } from '../../mapping/lists.js';
import { failure } from '../../sources/failures.js';
import { type Call, headerText, type Reply } from '../../sources/http/call.js';
import type { FieldScope } from '../fields/fieldVocabulary.js';
import { isList } from '../fields/isList.js';
import { misfit } from '../fields/misfit.js';
import { rowKeys } from '../fields/rowKeys.js';
import { compileRowShape } from '../fields/rowShape.js';
import { compileSelection } from './compileSelection.js';
import { compileFileReader, holdsFile, isFile } from './fileReader.js';
import type { FetchRows } from './pages.js';
import { type RestArgs, selectedPath } from './RestArgs.js';

const LARGE_BYTES = 1024 * 1024;

const isLarge = ({ bytes }: Reply): boolean => bytes.length > LARGE_BYTES;

export interface ReplyReader {
  /** The field's value. */
  fetchValue(call: Call, execution: ExecutionContext): Promise<unknown>;
  /** The rows of one page or one batch. */
  fetchRows: FetchRows;
}

/** Compiles the reply half of `@rest`: what `select` takes, and what an empty or textual reply means for the type. */
export function compileReplyReader(args: RestArgs, type: GraphQLOutputType, fieldScope: FieldScope): ReplyReader {
  const { coordinate } = fieldScope.definition;
  const select = compileSelection(args.select, args.source, fieldScope);
  const [typeName, many, isObject] = [String(getNullableType(type)), isList(type), isCompositeType(getNamedType(type))];
  const itemKeys = rowKeys(type, args.batch?.match);
  const shape = compileRowShape(type, fieldScope.compiler, args.batch?.match);
  const watch = new KeyWatch(coordinate, selectedPath(args));
  const readsBody = selectedPath(args).includes('{body');

  function selectFrom(reply: Reply, call: Call, execution: ExecutionContext): unknown {
    return accept(select(reply, call), reply, execution);
  }

  function* selectFromLarge(reply: Reply, call: Call, execution: ExecutionContext): Steps<unknown> {
    yield* readDocumentsAhead(reply.body, execution);
    yield;
    const value = accept(select.inSteps ? yield* select.inSteps(reply, call) : select(reply, call), reply, execution);
    yield;
    yield* weighAhead(value, 'reply');
    return value;
  }

  function accept(value: unknown, reply: Reply, execution: ExecutionContext): unknown {
    const { format, body } = reply;
    if (format === 'text' && readsBody && (value === undefined || isObject)) {
      throw failure(
        args.source,
        'BAD_UPSTREAM_DATA',
        `${coordinate}: ${reply.url} gave plain text: ${String(body).slice(0, 200)}`,
      );
    }
    const origin = execution.originOf(args.source);
    origin.addReply(value);
    if (value !== undefined) watch.found(execution.number);
    // In XML a list with no items is just not there.
    else if (format !== 'empty' && format !== 'xml') execution.noteMissing(watch, body, origin);
    return value;
  }

  /** Gives a value of the wrong shape the error, and the drift, that its field would. */
  function checked<T>(read: () => T, execution: ExecutionContext): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      throw misfit(
        error,
        { coordinate, type: fieldScope.definition.field.type, path: selectedPath(args), source: args.source },
        execution,
      );
    }
  }

  function rowsOf(value: unknown, { format }: Reply): unknown[] {
    if (value === undefined || value === null || value === '') return [];
    const items = itemsOf(value, itemKeys);
    const [first] = items;
    if (format === 'xml' && typeof first === 'string' && first.trim() !== '') shape?.checkScalar(first);
    return shape?.checkItems(items, value) ?? items;
  }

  const reader: ReplyReader = {
    async fetchValue(call, execution) {
      const source = execution.source(args.source);
      const reply = await execution.call(source, call);
      const { format } = reply;
      const isWorkbook = format === 'csv' && isZip(reply.bytes);
      if ((reply.binary || isWorkbook) && typeName === 'Boolean' && args.select === undefined) return true;
      if (
        typeName === 'String' &&
        args.select === undefined &&
        !isWorkbook &&
        (format === 'csv' || format === 'form')
      ) {
        return replyText(reply.bytes, headerText(reply.headers['content-type']), source.settings.charset);
      }
      const value = isLarge(reply)
        ? await inSlices(selectFromLarge(reply, call, execution))
        : selectFrom(reply, call, execution);
      if (format === 'empty' && value === undefined)
        return typeName === 'Boolean' ? true : many && reply.element !== undefined ? [] : null;
      if (shape && !many) checked(() => shape.checkRow(value), execution);
      if (format !== 'xml') return value;
      if (value === undefined || value === '') return many ? [] : value;
      if (!shape || typeof value !== 'string') return value;
      if (value.trim() === '') return many ? [] : null;
      checked(() => shape.checkScalar(value), execution);
      return markElement({ value }, []);
    },
    async fetchRows(call, execution) {
      const reply = await execution.call(execution.source(args.source), call);
      const value = isLarge(reply)
        ? await inSlices(selectFromLarge(reply, call, execution))
        : selectFrom(reply, call, execution);
      return { reply, rows: checked(() => rowsOf(value, reply), execution) };
    },
  };
  if (isFile(args, type)) reader.fetchValue = compileFileReader(args, fieldScope, ({ bytes }) => bytes);
  else if (holdsFile(args, type)) reader.fetchValue = compileFileReader(args, fieldScope, selectFrom);
  return reader;
}
