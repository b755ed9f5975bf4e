import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  type OperationDefinitionNode,
  print,
  type SelectionNode,
  type SelectionSetNode,
  visit,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { didYouMean } from '../errors/didYouMean.js';
import { quote } from '../errors/ValueError.js';
import { looseName } from '../mapping/names.js';

/** The fields asked for at one level, by loose name. `true` takes a field with all that the operation selects in it. */
type Wanted = Map<string, Wanted | true>;

export const responseKey = ({ alias, name }: FieldNode): string => (alias ?? name).value;

export function fragmentIn(
  document: DocumentNode,
  node: Exclude<SelectionNode, FieldNode>,
): Pick<FragmentDefinitionNode, 'selectionSet'> & Partial<Pick<FragmentDefinitionNode, 'typeCondition'>> {
  if (node.kind === Kind.INLINE_FRAGMENT) return node;
  return document.definitions.find(
    (each) => each.kind === Kind.FRAGMENT_DEFINITION && each.name.value === node.name.value,
  ) as FragmentDefinitionNode;
}

/** The fields of a selection, through its fragments. */
export function fieldsIn(document: DocumentNode, set: SelectionSetNode | undefined): FieldNode[] {
  return (set?.selections ?? []).flatMap((node) =>
    node.kind === Kind.FIELD ? node : fieldsIn(document, fragmentIn(document, node).selectionSet),
  );
}

function keep(document: DocumentNode, set: SelectionSetNode, wanted: Wanted | true): SelectionSetNode {
  const selections = set.selections.flatMap((node): SelectionNode | [] => {
    if (node.kind !== Kind.FIELD) {
      const { typeCondition, selectionSet: inner } = fragmentIn(document, node);
      const selectionSet = keep(document, inner, wanted);
      return selectionSet.selections.length === 0
        ? []
        : { kind: Kind.INLINE_FRAGMENT, typeCondition, directives: node.directives, selectionSet };
    }
    const below = wanted === true || wanted.get(looseName(responseKey(node)));
    const selectionSet = below && node.selectionSet && keep(document, node.selectionSet, below);
    return !below || selectionSet?.selections.length === 0 ? [] : { ...node, selectionSet };
  });
  return { kind: Kind.SELECTION_SET, selections };
}

function withoutUnusedVariables(operation: OperationDefinitionNode): OperationDefinitionNode {
  const used = new Set<string>();
  visit(operation.selectionSet, { Variable: (node) => void used.add(node.name.value) });
  return {
    ...operation,
    variableDefinitions: operation.variableDefinitions?.filter(({ variable }) => used.has(variable.name.value)),
  };
}

/** Narrows an operation to a comma-separated list of field paths. It can only take fields away, never add one. */
export function compileNarrowing(
  document: DocumentNode,
  operation: OperationDefinitionNode,
  rootKeys: readonly string[],
): (list: string, complain: (message: string) => void) => string {
  const known = new LRUCache<string, string>({
    maxSize: 200_000,
    sizeCalculation: (query, list) => query.length + list.length,
  });
  // Paths start where the reply does: inside the only root field.
  const prefix = rootKeys.length === 1 ? rootKeys : [];

  function want(path: string, wanted: Wanted): string | undefined {
    let fields = fieldsIn(document, operation.selectionSet);
    let here: Wanted | true = wanted;
    const steps = [...prefix, ...path.split('.')];
    for (const [index, step] of steps.entries()) {
      const key = looseName(step);
      const matching = fields.filter((field) => looseName(responseKey(field)) === key);
      if (matching.length === 0)
        return `${quote(path)} is not a field of this reply.${didYouMean(step.slice(0, 100), new Set(fields.map(responseKey)))}`;
      fields = matching.flatMap(({ selectionSet }) => fieldsIn(document, selectionSet));
      if (here === true) continue;
      const below: Wanted | true = index === steps.length - 1 || (here.get(key) ?? new Map());
      here.set(key, below);
      here = below;
    }
    return undefined;
  }

  return (list, complain) => {
    const cached = known.get(list);
    if (cached) return cached;
    const wanted: Wanted = new Map();
    const paths = new Set(
      list
        .split(',')
        .map((path) => path.trim())
        .filter(Boolean),
    );
    const complaints = [...paths].flatMap((path) => want(path, wanted) ?? []);
    complaints.forEach(complain);
    if (complaints.length > 0) return '';
    const query = print(
      withoutUnusedVariables({
        ...operation,
        selectionSet: keep(document, operation.selectionSet, paths.size === 0 || wanted),
      }),
    );
    known.set(list, query);
    return query;
  };
}
