import {
  GraphQLBoolean,
  GraphQLID,
  type GraphQLObjectType,
  getNamedType,
  getNullableType,
  isLeafType,
  isObjectType,
} from 'graphql';
import { writeJson } from '../../formats/json.js';
import { isUpload } from '../../formats/upload.js';
import { mapValues, type Row } from '../../formats/values.js';
import { looseName } from '../../mapping/names.js';
import { compilePlaceholder, type Evaluator, type Placeholder } from '../../mapping/template.js';
import type { CallArgs } from '../calls.js';
import { fieldVocabulary, holdsNothing } from '../fields/fieldVocabulary.js';
import { isList } from '../fields/isList.js';
import { FIELD_ROOTS } from '../placeholderRoots.js';
import type { FieldDefinition, SchemaCompiler } from '../schema/SchemaCompiler.js';
import { givenIn, isInput } from './given.js';
import { identityOf } from './MockRow.js';
import { isForPaging, nodeTypeOf } from './pages.js';
import { filtersIn, type Samples } from './Samples.js';
import { asLeaf } from './sampleLeaf.js';
import { loosePath, pathIn, placeholdersIn } from './slots.js';

export interface MockScope {
  args: Row;
  parent: unknown;
  auth: unknown;
}

/** A value that a call sends, by which the service would choose its rows. */
interface Key {
  root: unknown;
  /** Its loose path below the root. */
  name: string;
  read: Evaluator;
  /** The loose path in each row at which a batch finds it again. */
  match?: string;
  isHeader: boolean;
}

function keysOf(call: CallArgs | undefined, definition: FieldDefinition, compiler: SchemaCompiler): Key[] {
  const { headers, select: _select, paging: _paging, batch, ...request } = (call ?? {}) as Partial<CallArgs> & Row;
  // It refuses a caller who lacks a claim that the call needs.
  const vocabulary = fieldVocabulary({ definition, compiler, report() {} });
  const keysIn = (mapping: unknown, match?: string): Key[] =>
    placeholdersIn(mapping)
      .filter(({ steps }) => FIELD_ROOTS.includes(steps[0] as never))
      .map(({ steps, transforms }: Placeholder) => ({
        root: steps[0],
        name: loosePath(steps.slice(1)),
        // Any other transform spells the key for the service, and the schema would have it back as it was.
        read: compilePlaceholder({ steps, transforms: transforms.filter((name) => name === 'split') }, vocabulary),
        match,
        isHeader: mapping === headers,
      }));
  const batched = [batch?.key ?? []]
    .flat()
    .flatMap((part, index) => keysIn(part, loosePath(pathIn(batch?.match[index] ?? '.'))));
  return [...batched, ...keysIn(request), ...keysIn(headers)];
}

/** Gives a field's sample value, for the arguments and keys that its call would send. */
export function mockField(
  call: CallArgs | undefined,
  definition: FieldDefinition,
  compiler: SchemaCompiler,
  samples: Samples,
): (scope: MockScope, event?: number) => unknown {
  const { owner, field, coordinate } = definition;
  const keys = keysOf(call, definition, compiler);
  const isWrite = owner === compiler.schema.getMutationType();
  const isRoot = owner === compiler.schema.getQueryType();
  const many = isList(field.type) || nodeTypeOf(field.type) !== undefined;
  const rowType = nodeTypeOf(field.type) ?? getNamedType(field.type);
  const namesIn = (type: unknown): string[] =>
    isObjectType(type) ? samples.slotsOf(type).all.flatMap(({ names }) => names) : [];
  const idNamesIn = (type: GraphQLObjectType): string[] => samples.slotsOf(type).id?.names ?? [];

  /** The name that a key has in the rows that it finds. */
  function nameInRow({ root, name, match, isHeader }: Key, value: unknown): string | undefined {
    if (match !== undefined) return match;
    if (isHeader || root === 'args') return undefined;
    if (root === 'auth') return name === 'sub' && !many && !isWrite && field.args.length === 0 ? 'id' : undefined;
    if (idNamesIn(owner).includes(name)) return rowType === owner ? undefined : `${looseName(owner.name)}id`;
    if (namesIn(rowType).includes(name)) return name;
    const isOnlyKey = keys.filter((key) => key.root === 'parent' && !key.isHeader).length === 1;
    const isLink = /^\/|:\/\//.test(String(value));
    return isOnlyKey && !isLink && (!many || Array.isArray(value)) ? 'id' : undefined;
  }

  /** The only argument of a lookup is its row's id, under whatever name, unless the row has a value of that name. */
  function idArgument(args: Row): unknown {
    const [only, ...others] = field.args.filter(({ type }) => getNullableType(type) === GraphQLID);
    if (!only || others.length > 0 || many || !isRoot) return undefined;
    const isOfOtherType = Object.keys(compiler.schema.getTypeMap()).some(
      (name) => `${looseName(name)}id` === looseName(only.name),
    );
    return isOfOtherType || namesIn(rowType).includes(looseName(only.name)) ? undefined : args[only.name];
  }

  function writtenLeaf(given: Row): unknown {
    const type = getNullableType(field.type);
    if (type === GraphQLBoolean) return true;
    const named = given[looseName(field.name)] ?? (type === GraphQLID ? given.id : undefined);
    return isLeafType(type) && named !== undefined ? asLeaf(type, named) : undefined;
  }

  return (scope, event) => {
    const { args, parent } = scope;
    const given = isWrite ? givenIn(args) : filtersIn(args);
    const id = given.id ?? idArgument(args);
    if (id !== undefined) given.id = id;
    // In `orders(id:)` on a list, such an id is more likely to be another row's.
    if (many && !Array.isArray(id)) delete given.id;
    const sent: unknown[] = [];
    for (const key of keys) {
      const value = key.read({ ...scope });
      if (key.root === 'parent' && !key.isHeader && holdsNothing(value)) return isList(field.type) ? [] : null;
      if (key.root !== 'args' && !key.isHeader) sent.push(String(value));
      const name = nameInRow(key, value);
      if (name !== undefined && !holdsNothing(value)) given[name] = value;
    }
    const echo = isWrite ? writtenLeaf(given) : undefined;
    if (echo !== undefined) return echo;
    const chosen = Object.entries(args).filter(([name]) => !isForPaging(name));
    const parentKey = sent.length > 0 ? undefined : identityOf(parent)?.key;
    const seed = coordinate + writeJson(withoutFiles([sent, parentKey, chosen, event]));
    const firstId = event ?? (isRoot ? 1 : undefined);
    return samples.value(field.type, { owner: owner.name, name: field.name, seed, args, given, firstId, isWrite });
  };
}

/** A file has no JSON. */
function withoutFiles(value: unknown): unknown {
  if (isUpload(value)) return 'file';
  if (Array.isArray(value)) return value.map(withoutFiles);
  return isInput(value) ? mapValues(value, withoutFiles) : value;
}
