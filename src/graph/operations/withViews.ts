import {
  type DocumentNode,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isLeafType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { type Context, runOf } from '../Context.js';
import { isThenable, type Producer } from '../fields/Producer.js';
import { compileProjection, type View } from '../fields/projection.js';
import type { Field } from '../schema/Build.js';

// Every field has a resolver, and calling one for each leaf of each row is most of what a list costs. graphql-jit
// reads a field without a resolver straight from its parent. So a compiled query gets views in place of rows: whatever
// gives a row also works out the leaves that the query selects from it.

interface Use {
  owner: GraphQLObjectType;
  /** The fields that the operation selects under this one, anywhere. */
  selected: Set<Field>;
}

function usesIn(
  schema: GraphQLSchema,
  { definitions }: DocumentNode,
  operation: OperationDefinitionNode,
): Map<Field, Use> {
  const uses = new Map<Field, Use>();
  const walked = new Map<SelectionSetNode, Set<GraphQLObjectType>>();

  function walk({ selections }: SelectionSetNode, owner: GraphQLObjectType): Field[] {
    return selections.flatMap((node) => {
      if (node.kind !== Kind.FIELD) {
        const fragment =
          node.kind === Kind.INLINE_FRAGMENT
            ? node
            : definitions
                .filter((each) => each.kind === Kind.FRAGMENT_DEFINITION)
                .find(({ name }) => name.value === node.name.value);
        const condition = fragment?.typeCondition ? schema.getType(fragment.typeCondition.name.value) : owner;
        const applies = condition === owner || (isAbstractType(condition) && schema.isSubType(condition, owner));
        return fragment && applies ? walk(fragment.selectionSet, owner) : [];
      }
      const field = owner.getFields()[node.name.value];
      if (!field) return [];
      const use = uses.get(field) ?? { owner, selected: new Set<Field>() };
      uses.set(field, use);
      const { selectionSet } = node;
      const done = selectionSet && (walked.get(selectionSet) ?? new Set<GraphQLObjectType>());
      if (!selectionSet || !done) return field;
      walked.set(selectionSet, done);
      const type = getNamedType(field.type);
      // A selection is walked once for each member of an abstract type, or nesting would multiply the work.
      const members = isAbstractType(type)
        ? schema.getPossibleTypes(type).filter((each) => !done.has(each) && done.add(each))
        : [type as GraphQLObjectType];
      for (const child of members.flatMap((member) => walk(selectionSet, member))) use.selected.add(child);
      return field;
    });
  }
  walk(operation.selectionSet, schema.getQueryType() as GraphQLObjectType);
  return uses;
}

const isRead = (field: Field): boolean =>
  field.extensions.producedBy === undefined && field.args.length === 0 && isLeafType(getNamedType(field.type));

function viewing(field: Field, selected: ReadonlySet<Field>): Producer {
  const [resolve, project] = [field.resolve as Producer, compileProjection([...selected].filter(isRead))];
  const lists = String(field.type).split('[').length - 1;
  const isShared = field.extensions.producedBy === 'rest' || field.extensions.producedBy === 'via';

  function viewOf(value: unknown, context: Context, depth = lists): unknown {
    if (value === null || value === undefined || value instanceof Error) return value;
    if (isThenable(value)) return value.then((settled) => viewOf(settled, context, depth));
    return depth === 0 ? project(value, context) : (value as unknown[]).map((item) => viewOf(item, context, depth - 1));
  }
  return (parent, args, context, info) => {
    const value = resolve(parent, args, context, info);
    return isShared && isThenable(value) ? runOf(context).after(value, viewOf, context) : viewOf(value, context);
  };
}

/** Calls `compile` while the fields that an operation uses have resolvers that give and take views. */
export function withViews<T>(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  compile: () => T,
): T {
  const uses = usesIn(schema, document, operation);
  // The root has no parent to make its view, and an abstract type is told from the row itself.
  const asRows = new Set<unknown>([schema.getQueryType()]);
  for (const type of [...uses.keys()].map((field) => getNamedType(field.type)))
    if (isAbstractType(type)) for (const member of schema.getPossibleTypes(type)) asRows.add(member);

  const swaps = [...uses].map(([field, { owner, selected }]) => {
    const type = getNamedType(field.type);
    const resolve = isObjectType(type) && !asRows.has(type) ? viewing(field, selected) : (field.resolve as Producer);
    const fromView: Producer = (view, args, context, info) => resolve((view as View).__row, args, context, info);
    return { field, own: field.resolve, swapped: asRows.has(owner) ? resolve : isRead(field) ? undefined : fromView };
  });
  try {
    for (const { field, swapped } of swaps) field.resolve = swapped;
    return compile();
  } finally {
    for (const { field, own } of swaps) field.resolve = own;
  }
}
