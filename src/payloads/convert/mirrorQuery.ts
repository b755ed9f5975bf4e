import { misfit } from '../../errors/PayloadError.js';
import { wordsOf } from '../../mapping/names.js';
import { appendStep } from '../../mapping/path.js';
import { payloadShape, type Shape } from './payloadShape.js';

/** A key as it is if GraphQL allows that, else in camelCase. Empty if it has no Latin letter or digit. */
function fieldName(key: string): string {
  if (/^(?!__)[A-Za-z_]\w*$/.test(key) || key === '__typename') return key;
  const latin = key.normalize('NFKD').replace(/\p{M}/gu, '').replaceAll('ß', 'ss').replace(/\W/g, ' ');
  return wordsOf(latin)
    .map((word, index) => (index === 0 ? word.toLowerCase() : word.charAt(0).toUpperCase() + word.slice(1)))
    .join('')
    .replace(/^\d/, '_$&');
}

function withFieldNames(shape: Shape, path: string, unused: string[], fields: Shape = new Map()): Shape {
  for (const [key, inner] of shape) {
    const [name, place] = [fieldName(key), appendStep(path, key)];
    if (name === '') unused.push(place);
    else fields.set(name, withFieldNames(inner, place, unused, fields.get(name)));
  }
  return fields;
}

function printSelection(fields: Shape, indent: string): string {
  const lines = [...fields].map(
    ([name, inner]) => `${indent}  ${name}${inner.size > 0 ? ` ${printSelection(inner, `${indent}  `)}` : ''}\n`,
  );
  return `{\n${lines.join('')}${indent}}`;
}

/** The query that would be answered with data of this shape. */
export function mirrorQuery(body: unknown): { query: string; unused: string[] } {
  const unused: string[] = [];
  const fields = withFieldNames(payloadShape(body), '', unused);
  if (fields.size === 0) throw misfit([{ path: '', message: 'the payload has no keys that could name a field.' }]);
  return { query: `query ${printSelection(fields, '')}`, unused };
}
