import type { Steps } from '../../formats/slices.js';
import { isRow, type Row } from '../../formats/values.js';
import { compileMapping, evaluateInSteps } from '../../mapping/mapping.js';
import type { Placeholder } from '../../mapping/template.js';
import type { GrpcCall, Takes } from '../../sources/grpc/call.js';
import { blamed } from '../fields/blamed.js';
import { type FieldScope, fieldVocabulary } from '../fields/fieldVocabulary.js';
import { compileListsAhead } from '../fields/listsAhead.js';
import type { FieldDefinition } from '../schema/SchemaCompiler.js';
import type { GrpcArgs } from './GrpcArgs.js';

export interface RequestPlan {
  mapping: unknown;
  placeholders: Placeholder[];
  call(scope: Row): GrpcCall;
  /** `call` for large arguments. */
  callInSteps(scope: Row): Steps<GrpcCall>;
}

export const hasInput = ({ field }: FieldDefinition): boolean => field.args.some(({ name }) => name === 'input');

/** Tells the keys of a request that hold the client's values from those that hold a parent's, or claims. */
function compileBlame(mapping: unknown, { batch }: GrpcArgs, fieldScope: FieldScope): GrpcCall['isFromClient'] {
  function readsArguments(part: unknown): boolean {
    const seen: Placeholder[] = [];
    compileMapping(part, fieldVocabulary({ ...fieldScope, seen, report() {} }));
    const roots = seen.map(({ steps }) => steps[0]);
    return roots.includes('args') || (part !== batch?.key && roots.includes('keys') && readsArguments(batch?.key));
  }
  const listed = new Map(
    Object.entries(isRow(mapping) ? mapping : {}).map(([key, part]) => [key, readsArguments(part)]),
  );
  const otherwise = readsArguments(mapping);
  return (key = '') => listed.get(key) ?? otherwise;
}

/** Compiles the request half of `@grpc`. */
export function compileRequest(args: GrpcArgs, takes: Takes, fieldScope: FieldScope): RequestPlan {
  const { definition, compiler } = fieldScope;
  const mapping = args.request ?? (hasInput(definition) ? '{args.input}' : '{args}');
  const placeholders: Placeholder[] = [];
  const build = compileMapping(mapping, fieldVocabulary({ ...fieldScope, seen: placeholders, sends: true }));
  const kind = definition.owner === compiler.schema.getMutationType() ? 'write' : 'read';
  const isFromClient = compileBlame(mapping, args, fieldScope);
  const { method } = args;

  const writeListsAhead = compileListsAhead(placeholders, fieldScope);

  function callWith(request: unknown, scope: Row): GrpcCall {
    const batchKeys = scope.keys as unknown[] | undefined;
    return { kind, method, request, takes, isFromClient, batchSize: batchKeys?.length, batchKeys };
  }

  function call(scope: Row): GrpcCall {
    try {
      return callWith(build(scope), scope);
    } catch (error) {
      throw blamed(error);
    }
  }

  function* callInSteps(scope: Row): Steps<GrpcCall> {
    try {
      yield* writeListsAhead(scope);
      return callWith(yield* evaluateInSteps(build, scope), scope);
    } catch (error) {
      throw blamed(error);
    }
  }

  return { mapping, placeholders, call, callInSteps };
}
