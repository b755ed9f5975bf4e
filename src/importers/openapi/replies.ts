import { formatOfMediaType } from '../../formats/recognise.js';
import { type Link, type Operation, scalar, unknown } from '../Service.js';
import { listOf, type Node, nodeOf, resolved, textOf } from './loadOpenApi.js';
import { essenceOf, type Reading } from './requests.js';

const REPLY_KINDS = ['json', 'xml', 'csv', 'ndjson', 'form', 'text'];

function successesOf(operation: Node): [status: string, response: Node][] {
  const all = Object.entries(nodeOf(operation.responses)).map(([status, each]): [string, Node] => [
    status,
    resolved(each),
  ]);
  const successes = all.filter(([status]) => status.startsWith('2'));
  return successes.length > 0 ? successes : all.filter(([status]) => status === 'default');
}

/** The media type that Trestle reads best, with its schema. */
function contentOf(response: Node, produces: readonly string[]): { kind?: string; schema?: unknown } | undefined {
  const offered: [string, unknown][] = response.schema
    ? (produces[0] ? produces : ['application/json']).map((type) => [type, response.schema])
    : Object.entries(nodeOf(response.content)).map(([type, media]) => [type, nodeOf(media).schema]);
  const kinds = offered.map(([type, schema]) => ({
    schema,
    kind: type.includes('*')
      ? 'json'
      : (formatOfMediaType(essenceOf(type)) ?? (type.startsWith('text/') ? 'text' : undefined)),
  }));
  return REPLY_KINDS.flatMap((kind) => kinds.filter((each) => each.kind === kind))[0] ?? (kinds[0] && {});
}

export function readResult(operation: Node, method: string, reading: Reading): Pick<Operation, 'result' | 'select'> {
  const { document, shapes, name, warn } = reading;
  if (method === 'HEAD' || method === 'OPTIONS') return { result: scalar('JSON'), select: ['headers'] };
  const successes = successesOf(operation);
  const contents = successes.flatMap(
    ([, each]) => contentOf(each, listOf(operation.produces ?? document.produces)) ?? [],
  );
  const [content] = contents;
  if (!content) {
    if (successes.length > 0 && successes.every(([status]) => status === '204')) return { result: scalar('Boolean') };
    // Services often send more than they document, and a write must not seem to have failed for that.
    return method === 'GET'
      ? { result: unknown('the document does not describe its reply') }
      : { result: scalar('Boolean'), select: true };
  }
  const result = shapes.shapeOf(content.schema, `${name} result`);
  if (content.kind === undefined || (result.kind === 'scalar' && result.name === 'Upload')) {
    warn(
      `${name} answers with a file or a page, which GraphQL cannot carry. It gives the reply's text, if it has any.`,
    );
    return { result: scalar('JSON') };
  }
  if (content.kind === 'text' && result.kind === 'unknown') return { result: scalar('String') };
  if (result.kind === 'scalar' && result.name === 'String' && content.kind === 'csv') return { result };
  const typeOf = ({ schema }: { schema?: unknown }): string => {
    const shape = shapes.shapeOf(schema, `${name} result`);
    return shape.kind === 'object' ? shape.properties.map(({ key }) => key).join() : shape.kind;
  };
  return new Set(contents.map(typeOf)).size > 1
    ? { result: unknown('its statuses answer with different types') }
    : { result };
}

/** `find` takes an operationId or an operationRef. */
export function readLinks(
  operation: Node,
  find: (id: string) => Operation | undefined,
  { name, warn }: Reading,
): Link[] {
  return successesOf(operation)
    .flatMap(([, response]) => Object.entries(nodeOf(response.links)))
    .flatMap(([linkName, value]) => {
      const link = resolved(value);
      const target = find(String(link.operationId ?? link.operationRef));
      if (!target) warn(`The link "${linkName}" of ${name} has no field, since its operation is not in the document.`);
      if (!target) return [];
      const values: Link['values'] = new Map();
      for (const [key, expression] of Object.entries(nodeOf(link.parameters))) {
        const parameter = target.parameters.find((each) => key === each.key || key === `${each.in}.${each.key}`);
        const [, pointer] = /^\{?\$response\.body#\/(.*?)\}?$/.exec(String(expression)) ?? [];
        const steps = pointer?.split('/').map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
        if (parameter && steps) values.set(parameter, steps);
        else if (parameter && typeof expression !== 'object' && !String(expression).includes('$'))
          values.set(parameter, { constant: expression });
      }
      return { name: linkName, description: textOf(link.description), target, values };
    });
}
