import { isUtf8 } from 'node:buffer';
import { ValueError } from '../../errors/ValueError.js';
import { markElement } from '../../formats/element.js';
import type { Steps } from '../../formats/slices.js';
import { isRow, mapValues, type Row } from '../../formats/values.js';
import { compileMapping, evaluateInSteps } from '../../mapping/mapping.js';
import type { Placeholder } from '../../mapping/template.js';
import { failure } from '../../sources/failures.js';
import type { Reply } from '../../sources/http/call.js';
import { type FieldScope, fieldVocabulary } from '../fields/fieldVocabulary.js';
import { SELECT_ROOTS } from '../placeholderRoots.js';
import type { RestCall } from './RestCall.js';

/** `call` is the one that got the reply, which knows the field's `args` and `parent`. */
export interface Selection {
  (reply: Reply, call?: RestCall): unknown;
  /** The same, for a large reply. */
  inSteps?(reply: Reply, call?: RestCall): Steps<unknown>;
}

/** A header's bytes were read as Latin-1, but most services write UTF-8. */
function decodeHeader(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(decodeHeader);
  if (typeof value !== 'string' || !/[\x80-\xff]/.test(value)) return value;
  const bytes = Buffer.from(value, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : value;
}

/** Compiles a mapping over a reply, and over the `args` and `parent` of the field that asked for it. */
export function compileSelection(
  mapping: unknown,
  source: string,
  fieldScope: FieldScope,
  roots = SELECT_ROOTS,
): Selection {
  if (mapping === undefined) return (reply) => reply.body;
  const seen: Placeholder[] = [];
  const nulls = fieldScope.compiler.sources.get(source)?.nulls;
  const evaluate = compileMapping(mapping, { ...fieldVocabulary({ ...fieldScope, roots, seen }), nulls });
  const readsHeaders = seen.some(({ steps }) => steps[0] === 'headers');
  const readsSoapHeader = seen.some(({ steps }) => steps[0] === 'soapHeader');
  const buildsRow = isRow(mapping);

  function scopeOf({ body, headers, status, soapHeader }: Reply, call: RestCall | undefined): Row {
    return {
      body,
      headers: readsHeaders ? mapValues(headers, decodeHeader) : headers,
      status,
      soapHeader: readsSoapHeader ? soapHeader : undefined,
      args: call?.scope?.args,
      parent: call?.scope?.parent,
    };
  }

  function marked(value: unknown, { format }: Reply): unknown {
    return buildsRow && format === 'xml' && isRow(value) ? markElement(value, Object.keys(value)) : value;
  }

  function blamed(error: unknown, { url }: Reply): unknown {
    return error instanceof ValueError ? failure(source, 'BAD_UPSTREAM_DATA', `${url}: ${error.message}`) : error;
  }

  const select: Selection = (reply, call) => {
    try {
      return marked(evaluate(scopeOf(reply, call)), reply);
    } catch (error) {
      throw blamed(error, reply);
    }
  };
  select.inSteps = function* (reply, call) {
    try {
      return marked(yield* evaluateInSteps(evaluate, scopeOf(reply, call)), reply);
    } catch (error) {
      throw blamed(error, reply);
    }
  };
  return select;
}
