import { ValueError } from '../../errors/ValueError.js';
import { markElement } from '../../formats/element.js';
import { isRow } from '../../formats/values.js';
import { compileMapping } from '../../mapping/mapping.js';
import type { Reply } from '../../upstream/call.js';
import { failure } from '../../upstream/failures.js';
import type { FieldScope } from '../fields/fieldVocabulary.js';

export type Selection = (reply: Reply) => unknown;

/** Compiles a mapping over a reply's body, headers and status. */
export function compileSelection(mapping: unknown, source: string, { build, report }: FieldScope): Selection {
  if (mapping === undefined) return (reply) => reply.body;
  const evaluate = compileMapping(mapping, {
    roots: ['body', 'headers', 'status'],
    transforms: build.transforms,
    report,
  });
  const buildsRow = isRow(mapping);
  return ({ body, headers, status, url, format }) => {
    try {
      const value = evaluate({ body, headers, status });
      return buildsRow && format === 'xml' && isRow(value) ? markElement(value, Object.keys(value)) : value;
    } catch (error) {
      throw error instanceof ValueError ? failure(source, 'BAD_UPSTREAM_DATA', `${url}: ${error.message}`) : error;
    }
  };
}
