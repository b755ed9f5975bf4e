import { getNullableType } from 'graphql';
import { ValueError } from '../../errors/ValueError.js';
import { KeyWatch } from '../../execution/Drift.js';
import type { ExecutionContext } from '../../execution/ExecutionContext.js';
import { isRow, type Row } from '../../formats/values.js';
import { itemsOf } from '../../mapping/lists.js';
import { compileMapping } from '../../mapping/mapping.js';
import type { Placeholder } from '../../mapping/template.js';
import type { GrpcReply } from '../../sources/grpc/call.js';
import { type FieldScope, fieldVocabulary } from '../fields/fieldVocabulary.js';
import { isList } from '../fields/isList.js';
import { misfit } from '../fields/misfit.js';
import { rowKeys } from '../fields/rowKeys.js';
import { compileRowShape } from '../fields/rowShape.js';
import { type GrpcArgs, selectedPath } from './GrpcArgs.js';

const SELECT_ROOTS = ['body', 'args', 'parent'];

export interface ReplyPlan {
  placeholders: Placeholder[];
  /** The field's value in one message. */
  valueOf(message: unknown, scope: Row, execution: ExecutionContext): unknown;
  /** The rows in all of a reply's messages. */
  rowsOf(reply: GrpcReply, scope: Row, execution: ExecutionContext): unknown[];
}

/** Compiles the reply half of `@grpc`: what `select` takes from each message. */
export function compileReply(args: GrpcArgs, fieldScope: FieldScope): ReplyPlan {
  const { definition, compiler } = fieldScope;
  const { coordinate } = definition;
  const { type } = definition.field;
  const { source } = args;
  const placeholders: Placeholder[] = [];
  const vocabulary = fieldVocabulary({ ...fieldScope, roots: SELECT_ROOTS, seen: placeholders, outgoing: undefined });
  const nulls = compiler.sources.get(source)?.nulls;
  const evaluate = args.select === undefined ? undefined : compileMapping(args.select, { ...vocabulary, nulls });
  const path = selectedPath(args);
  const watch = new KeyWatch(coordinate, path);
  const itemKeys = rowKeys(type, args.batch?.match);
  const shape = compileRowShape(type, compiler, args.batch?.match);
  const many = isList(type);
  const saysSuccess = !evaluate && String(getNullableType(type)) === 'Boolean';

  function select(body: unknown, { args, parent }: Row, execution: ExecutionContext): unknown {
    const value = evaluate ? evaluate({ body, args, parent }) : body;
    const origin = execution.originOf(source);
    origin.addReply(value);
    if (value === undefined) execution.noteMissing(watch, body, origin);
    else watch.found(execution.number);
    return value;
  }

  function blamingReply(error: unknown, execution: ExecutionContext): unknown {
    return error instanceof ValueError ? misfit(error, { coordinate, type, path, source }, execution) : error;
  }

  function itemsIn(value: unknown): unknown[] {
    if (value === undefined || value === null) return [];
    const items = itemsOf(value, itemKeys);
    return shape?.checkItems(items, value) ?? items;
  }

  return {
    placeholders,
    valueOf(message, scope, execution) {
      if (saysSuccess && isRow(message) && Object.keys(message).length === 0) return true;
      try {
        const value = select(message, scope, execution);
        if (!many) shape?.checkRow(value);
        return value;
      } catch (error) {
        throw blamingReply(error, execution);
      }
    },
    rowsOf({ messages }, scope, execution) {
      try {
        if (messages.length === 1) return itemsIn(select(messages[0], scope, execution));
        return messages.flatMap((message) => itemsIn(select(message, scope, execution)));
      } catch (error) {
        throw blamingReply(error, execution);
      }
    },
  };
}
