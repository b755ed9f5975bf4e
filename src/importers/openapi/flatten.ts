import { listOf, NAME, type Node, nodeOf } from './loadOpenApi.js';

const STRUCTURE = ['properties', 'items', 'enum', 'oneOf', 'anyOf', 'discriminator', 'required', 'format'];

const addsStructure = (schema: Node): boolean => STRUCTURE.some((key) => key in schema);
const isNull = (schema: Node): boolean =>
  schema.type === 'null' || (schema.enum?.length === 1 && schema.enum[0] === null);

/** The alternatives that say what a value is. Those that only add rules to the schema's own properties do not. */
export function alternativesOf(schema: Node): Node[] {
  const all = listOf(schema.oneOf ?? schema.anyOf).map(nodeOf);
  return all.filter(
    (each) => !isNull(each) && ['type', 'properties', 'allOf', 'const', 'enum', 'oneOf'].some((key) => key in each),
  );
}

/** A schema with what the references and wrappers around it have said of it. */
export interface Unwrapped {
  /** Its identity stands for the type. */
  schema: Node;
  name?: string;
  nullable: boolean;
  /** The outermost value of each annotation, such as `description` and `readOnly`. */
  notes: Node;
}

/** Looks through references, and through an `allOf` or `oneOf` that has only one thing to say. */
export function unwrap(value: unknown): Unwrapped {
  const found: Unwrapped = { schema: nodeOf(value), nullable: false, notes: {} };
  for (const seen = new Set<Node>(); !seen.has(found.schema); ) {
    const { schema } = found;
    seen.add(schema);
    found.notes = { ...schema, ...found.notes, ...(found.name && { description: found.notes.description }) };
    found.nullable ||=
      schema.nullable === true ||
      schema['x-nullable'] === true ||
      listOf(schema.type).includes('null') ||
      listOf(schema.enum).includes(null) ||
      listOf(schema.oneOf ?? schema.anyOf)
        .map(nodeOf)
        .some(isNull);
    const parts = listOf(schema.allOf)
      .map(nodeOf)
      .filter((part) => addsStructure(part) || part.type || part.allOf);
    const alternatives = alternativesOf(schema);
    const { oneOf: _one, anyOf: _any, ...own } = schema;
    const inner = [...parts, ...alternatives];
    if (inner.length !== 1 || addsStructure(own)) break;
    found.schema = inner[0] as Node;
    found.name = schema[NAME] ?? found.name;
  }
  return found;
}

/** A schema and all that it extends, bases first. */
export function lineageOf(schema: Node, seen = new Set<Node>()): Node[] {
  if (seen.has(schema)) return [];
  seen.add(schema);
  return [...listOf(schema.allOf).flatMap((part) => lineageOf(nodeOf(part), seen)), schema];
}

/** One schema that says all that an `allOf` does. A property that is given twice keeps its fuller description. */
export function flatten(schemas: readonly Node[]): Node {
  const lineage = [...new Set(schemas.flatMap((schema) => lineageOf(schema)))];
  const properties = new Map<string, unknown>();
  for (const [key, property] of lineage.flatMap((each) => Object.entries(nodeOf(each.properties)))) {
    const { schema } = unwrap(property);
    const isRefinement = properties.has(key) && !addsStructure(schema) && !schema.allOf;
    if (!isRefinement) properties.set(key, property);
  }
  return { ...Object.assign({}, ...lineage), properties, required: lineage.flatMap((each) => listOf(each.required)) };
}
