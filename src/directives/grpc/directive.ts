import type { Producer } from '../../execution/CompiledField.js';
import type { ExecutionContext } from '../../execution/ExecutionContext.js';
import { isLarge } from '../../formats/isLarge.js';
import { atOnce, inSlices } from '../../formats/slices.js';
import type { Row } from '../../formats/values.js';
import type { Codec } from '../../sources/grpc/Codec.js';
import type { GrpcReply, GrpcSource, Takes } from '../../sources/grpc/call.js';
import { methodMistake } from '../../sources/grpc/methodMistake.js';
import type { GrpcSettings } from '../../sources/grpc/options.js';
import { type BatchScope, compileBatch } from '../batch.js';
import type { CallDirective, CompiledCall } from '../CallDirective.js';
import { compileSkip } from '../fields/compileSkip.js';
import { type FieldScope, holdsNothing, readersOf } from '../fields/fieldVocabulary.js';
import { isList } from '../fields/isList.js';
import { findDirective, type Usage } from '../schema/directives.js';
import { checkRequest } from './checkRequest.js';
import { compileReply } from './compileReply.js';
import { compileRequest, hasInput } from './compileRequest.js';
import { type GrpcArgs, selectedPath } from './GrpcArgs.js';

function takenBy({ batch }: GrpcArgs, { definition: { owner, field }, compiler }: FieldScope): Takes {
  // With events from elsewhere, the call is made for each of them.
  const hasOtherEvents = field.subscribe !== undefined || findDirective(field, 'subscribe') !== undefined;
  if (owner === compiler.schema.getSubscriptionType() && !hasOtherEvents) return 'events';
  return batch || isList(field.type) ? 'many' : 'one';
}

function checkMethod(
  { method, batch }: GrpcArgs,
  takes: Takes,
  codec: Codec | undefined,
  { report }: FieldScope,
): void {
  const mistake = codec && methodMistake(codec.descriptors, method, takes);
  if (mistake) report(mistake);
  else if (!/^[\w.]+\/\w+$/.test(method)) report(`"${method}" is not of the form "package.Service/Method".`);
  if (batch && takes === 'events') report('each subscriber has a stream of its own, so a subscription cannot batch.');
}

function compileGrpc({ args }: Usage<GrpcArgs>, fieldScope: FieldScope, settings?: GrpcSettings): CompiledCall {
  const { definition, compiler } = fieldScope;
  const { source, batch } = args;
  const codec = settings && (compiler.prepared.get(source) as Codec | undefined);
  const takes = takenBy(args, fieldScope);
  checkMethod(args, takes, codec, fieldScope);
  const request = compileRequest(args, takes, fieldScope);
  const method = codec?.descriptors.methods.get(args.method);
  if (codec && method) checkRequest(request.mapping, method.request, codec.descriptors, fieldScope);
  const reply = compileReply(args, fieldScope);
  const selects = selectedPath(args);

  async function sendLarge(scope: Row, execution: ExecutionContext): Promise<GrpcReply> {
    return execution.call(execution.source<GrpcSource>(source), await inSlices(request.callInSteps(scope)));
  }

  function send(scope: Row, execution: ExecutionContext): Promise<GrpcReply> {
    if (isLarge(scope.args)) return sendLarge(scope, execution);
    return execution.call(execution.source<GrpcSource>(source), request.call(scope));
  }

  if (takes === 'events') {
    const subscribe: Producer = async (_root, fieldArgs, execution) =>
      (await send({ args: fieldArgs, auth: execution.incoming.auth }, execution)).events;
    const produce: Producer = (event, fieldArgs, execution) => reply.valueOf(event, { args: fieldArgs }, execution);
    return { subscribe, produce, selects };
  }

  function fetchAlone(scope: Row, execution: ExecutionContext): Promise<unknown> {
    return send(scope, execution).then((got) =>
      got.isStream ? reply.rowsOf(got, scope, execution) : reply.valueOf(got.messages[0], scope, execution),
    );
  }

  async function fetchRows(scope: BatchScope, execution: ExecutionContext): Promise<{ rows: unknown[] }> {
    return { rows: reply.rowsOf(await send(scope, execution), scope, execution) };
  }

  function canBeWritten(scope: Row): boolean {
    try {
      if (codec && method) atOnce(codec.write(method.request, request.call(scope).request));
      return true;
    } catch {
      return false;
    }
  }

  /** A key that does not fit the message is put in a batch of its own, so that only its field fails. */
  const fits = (scope: BatchScope): boolean => canBeWritten(scope) || !canBeWritten({ ...scope, keys: [] });
  const placeholders = [...request.placeholders, ...reply.placeholders];
  const fetch = batch
    ? compileBatch({ args: batch, source, placeholders, keysGoIn: 'its request', fetchRows, fits }, fieldScope)
    : fetchAlone;
  // Left unset, a parent's key would reach the service as 0 or "", and might find another's row.
  const needs = readersOf(request.placeholders, ['parent'], compiler);
  const skip = compileSkip(request.placeholders, definition, compiler);

  const produce: Producer = (parent, fieldArgs, execution) => {
    const scope = { args: fieldArgs, parent, auth: execution.incoming.auth };
    for (const read of needs) if (holdsNothing(read(scope))) return skip(scope, execution);
    return fetch(scope, execution);
  };
  return { produce, selects };
}

export const grpcDirective: CallDirective<GrpcArgs, GrpcSettings> = {
  kind: 'grpc',
  compile: compileGrpc,
  sendsUnnamed({ request }, definition) {
    if (request !== undefined) return [];
    return hasInput(definition) ? ['input'] : 'all';
  },
  adviceOnUnsent: (_args, argument) => `Write "{args.${argument}}" in request.`,
};
