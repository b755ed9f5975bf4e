import { elementText } from '../../formats/element.js';
import type { Row } from '../../formats/values.js';
import { compileMapping } from '../../mapping/mapping.js';
import { compilePath, type Getter, parsePath } from '../../mapping/path.js';
import {
  compileTemplate,
  findTransform,
  parseOrReport,
  templateParts,
  type Vocabulary,
} from '../../mapping/template.js';

export interface FromArgs {
  path?: string[];
  template?: string;
  transform?: string;
  format?: string;
  zone?: string;
  default?: unknown;
}

/** Reads a field's value from its row. Undefined means that the row has no such key. */
export function compileReader(name: string, { path, template }: FromArgs, vocabulary: Vocabulary): Getter {
  if (template !== undefined) {
    if (path) vocabulary.report('give path or template, not both.');
    const render = compileTemplate(template, vocabulary);
    // A part that is null is no sign of drift, as one that is absent is.
    const parts = templateParts(template, { report() {} }).flatMap((part) =>
      typeof part === 'string' ? [] : compilePath(part.steps),
    );
    return (row) => render(row as Row) ?? (parts.some((get) => get(row) === undefined) ? undefined : null);
  }
  if (path === undefined) return compilePath([name]);
  const getters = path.map((text) => compilePath(parseOrReport(() => parsePath(text), vocabulary)));
  if (getters.length === 1) return getters[0] as Getter;
  return (row) => {
    for (const get of getters) {
      const value = get(row);
      if (value !== undefined) return value;
    }
    return undefined;
  };
}

/** Applies `transform` to a value that is there, and `default` to one that is not. Undefined if there is neither. */
export function compileAdjustment(
  args: FromArgs,
  keepsEmptyText: boolean,
  vocabulary: Vocabulary,
): ((value: unknown, row: unknown) => unknown) | undefined {
  if (args.transform === undefined && args.default === undefined) return undefined;
  const transform = args.transform === undefined ? undefined : findTransform(args.transform, vocabulary);
  const fallback = args.default === undefined ? undefined : compileMapping(args.default, vocabulary);
  return (found, row) => {
    const isEmpty = found === undefined || found === null || (found === '' && !keepsEmptyText);
    const value = isEmpty ? null : transform ? transform(elementText(found), row) : found;
    return value ?? fallback?.(row as Row) ?? null;
  };
}
