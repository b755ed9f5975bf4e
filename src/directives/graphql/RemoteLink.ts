import {
  doTypesOverlap,
  type GraphQLArgument,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  isCompositeType,
} from 'graphql';
import { didYouMean } from '../../errors/didYouMean.js';
import { ValueError } from '../../errors/ValueError.js';
import { CodeOrigin } from '../../execution/origins/CodeOrigin.js';
import type { Origin } from '../../execution/origins/Origin.js';
import type { Outgoing } from '../../mapping/outgoing.js';
import { RemoteDocument } from '../../sources/graphql/RemoteDocument.js';
import { namedLike } from '../../sources/graphql/remoteValue.js';
import type { FieldScope } from '../fields/fieldVocabulary.js';
import { directiveNode } from '../schema/directives.js';
import { Documents } from './Documents.js';
import type { GivenArgument } from './givenArguments.js';
import { argumentsMisfit, NestedArguments } from './NestedArguments.js';
import { type RemoteField, remoteFieldOf } from './remoteTypes.js';
import { SelectionBuilder } from './SelectionBuilder.js';
import type { PathWant, Want } from './Want.js';

/** One `@graphql`, as far as it is known without the service's schema. */
export interface Delegation {
  scope: FieldScope;
  source: string;
  operation: 'query' | 'mutation';
  fieldName: string;
  given: readonly GivenArgument[];
  /** What a batch tells its rows by. */
  matches: readonly PathWant[];
}

/** The documents for one place in an operation, and the request that their variables are read from. */
export interface Asker {
  link: RemoteLink;
  documents: Documents;
  info: GraphQLResolveInfo | undefined;
}

/** One `@graphql` against one schema of its service. It keeps a plan's documents for as long as the plan is kept. */
export class RemoteLink {
  readonly field: RemoteField;
  /** In the order of the delegation's `given`. */
  readonly args: readonly GraphQLArgument[];
  readonly #delegation: Delegation;
  readonly #remote: GraphQLSchema;
  /** By a field's nodes, which each plan has its own list of. */
  readonly #forFields = new WeakMap<object, Documents>();
  readonly #forCode = new WeakMap<object, Documents>();

  /** Throws a `ValueError` if the service has no such field, or if it takes other arguments. */
  constructor(delegation: Delegation, remote: GraphQLSchema) {
    const { source, operation, fieldName, given } = delegation;
    const root = operation === 'query' ? remote.getQueryType() : remote.getMutationType();
    const field = root && remoteFieldOf(fieldName, root);
    if (!field) {
      const advice = didYouMean(fieldName, Object.keys(root?.getFields() ?? {}));
      throw new ValueError(`"${source}" has no ${operation} "${fieldName}".${advice}`);
    }
    const misfit = argumentsMisfit(
      field,
      given.map(({ name }) => name),
    );
    if (misfit) throw new ValueError(`in "${source}", ${root.name}.${field.name} ${misfit}`);
    this.field = field;
    this.args = given.map(({ name }) => namedLike(name, field.args) as GraphQLArgument);
    this.#delegation = delegation;
    this.#remote = remote;
  }

  /** `info` has no nodes for `context.query`. A resolver that returns such rows has its own selection asked with them. */
  askerFor(given: GraphQLResolveInfo | undefined, origin: Origin): Asker {
    const isForCode = given?.fieldNodes === undefined;
    const info = isForCode ? this.#infoOfCode(origin) : given;
    const kept = isForCode ? this.#forCode : this.#forFields;
    const key = info?.fieldNodes ?? this;
    let documents = kept.get(key);
    if (!documents) {
      documents = this.#documentsFor(info, isForCode);
      kept.set(key, documents);
    }
    return { link: this, documents, info };
  }

  #infoOfCode(origin: Origin): GraphQLResolveInfo | undefined {
    const info = origin instanceof CodeOrigin ? origin.info : undefined;
    if (!info?.fieldNodes) return undefined;
    const ours = getNamedType(this.#delegation.scope.definition.field.type);
    const returned = getNamedType(info.returnType);
    const isSame = isCompositeType(ours) && isCompositeType(returned) && doTypesOverlap(info.schema, ours, returned);
    return isSame ? info : undefined;
  }

  #wantsOf(type: GraphQLNamedType, info: GraphQLResolveInfo | undefined, isForCode: boolean): Want[] {
    if (!isCompositeType(type)) return [{ kind: 'row', type: undefined }];
    const wants: Want[] = info ? [{ kind: 'selection', type, nodes: info.fieldNodes }] : [];
    // Subscribers select fields of their own from a published row.
    if (isForCode || directiveNode(this.#delegation.scope.definition.field, 'publish'))
      wants.push({ kind: 'row', type });
    return wants;
  }

  #documentsFor(info: GraphQLResolveInfo | undefined, isForCode: boolean): Documents {
    const { scope, source, operation, matches } = this.#delegation;
    const { compiler, definition } = scope;
    const ours = getNamedType(info && !isForCode ? info.returnType : definition.field.type);
    const theirs = getNamedType(this.field.type);
    const wants = [...this.#wantsOf(ours, info, isForCode), ...matches];
    const fragments = info?.fragments ?? {};
    return new Documents((allows, variableValues) => {
      const nested = new NestedArguments(scope.outgoing as Outgoing);
      const builder = new SelectionBuilder(
        source,
        this.#remote,
        { compiler, fragments, variableValues, allows },
        nested,
      );
      return new RemoteDocument({
        type: operation,
        field: this.field.name,
        args: this.args,
        selection: isCompositeType(theirs) ? builder.build(theirs, wants) : undefined,
        isWhole: isCompositeType(theirs) && !isCompositeType(ours),
        variables: nested.variables,
      });
    }, compiler);
  }
}
