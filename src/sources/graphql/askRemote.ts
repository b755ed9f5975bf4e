import type { GatewayError } from '../../errors/GatewayError.js';
import { isLarge } from '../../formats/isLarge.js';
import type { Row } from '../../formats/values.js';
import { failure } from '../failures.js';
import type { Call } from '../http/call.js';
import { graphqlCall, graphqlCallInSlices, type RemoteResult } from '../http/graphqlCall.js';
import { type PathError, placeErrors } from './placeErrors.js';
import { aliasOf, type RemoteDocument } from './RemoteDocument.js';
import { readRows } from './readRows.js';

/** One remote field, as one operation asks it. */
export interface Asking {
  source: string;
  document: RemoteDocument;
  /** The values of the document's variables that all lookups share. */
  shared: Row;
  send(call: Call): Promise<RemoteResult>;
  /** Hears that the service would not run the document. */
  onRefusal(): void;
  /** Hears of an error that belongs to no field and took no value away. */
  onStrayError(error: GatewayError): void;
}

async function send(asking: Asking, lookups: readonly Row[]): Promise<RemoteResult> {
  const { document, shared } = asking;
  const variables = Object.assign({}, shared);
  for (const [index, args] of lookups.entries())
    for (const name in args) variables[`${aliasOf(index)}_${name}`] = args[name];
  const isQuery = document.operation.type === 'query';
  const text = document.textFor(lookups.length);
  const call = isLarge(variables)
    ? await graphqlCallInSlices(text, variables, isQuery)
    : graphqlCall(text, variables, isQuery);
  if (isQuery) call.kind = 'read';
  if (lookups.length > 1) call.batchSize = lookups.length;
  return await asking.send(call);
}

/** A variable that is refused has no path, but servers name it in the message. */
function aliasBlamed({ error, path }: RemoteResult['errors'][number]): unknown {
  return path?.[0] ?? /\bVariable ["']\$?(r\d+)_/.exec(error.facts.detail ?? '')?.[1];
}

/** `isRepeat`: these lookups have lost their answers to another's failure once already. */
function readFailed(asking: Asking, lookups: readonly Row[], result: RemoteResult, isRepeat: boolean): unknown[] {
  const { data, errors } = result;
  const { selection, isWhole } = asking.document.operation;
  const byAlias = new Map<unknown, PathError[]>(lookups.map((_, index) => [aliasOf(index), []]));
  let stray: GatewayError | undefined;
  for (const each of errors) {
    const own = byAlias.get(aliasBlamed(each));
    if (own) own.push({ error: each.error, path: isWhole ? [] : (each.path?.slice(1) ?? []) });
    else stray ??= each.error;
  }
  if (stray && data) asking.onStrayError(stray);
  else if (stray) asking.onRefusal();

  const unanswered: number[] = [];
  const values = lookups.map((_, index) => {
    const own = byAlias.get(aliasOf(index)) as PathError[];
    const value = readRows(data?.[aliasOf(index)], selection, asking.source);
    if (own.length > 0) return placeErrors(value, own, selection);
    if (data) return value ?? stray ?? (value === null ? null : notAnswered(asking));
    if (!stray) unanswered.push(index);
    return stray;
  });
  // One required field that fails takes all of the data with it, and a server may name only the first that did.
  // So the others are asked again, and then by halves, which keeps the rounds few.
  const half = isRepeat ? Math.ceil(unanswered.length / 2) : unanswered.length;
  for (const part of [unanswered.slice(0, half), unanswered.slice(half)]) {
    if (part.length === 0) continue;
    const again = askRemote(
      asking,
      part.map((index) => lookups[index] as Row),
      true,
    );
    for (const [position, index] of part.entries()) values[index] = again.then((all) => all[position]);
  }
  return values;
}

function notAnswered({ source, document }: Asking): GatewayError {
  return failure(source, 'BAD_UPSTREAM_DATA', `its reply has no value for ${document.operation.field}.`);
}

/** Asks for each set of arguments in one request. It gives a value or an `Error` for each, and never rejects. */
export async function askRemote(asking: Asking, lookups: readonly Row[], isRepeat = false): Promise<unknown[]> {
  let result: RemoteResult;
  try {
    result = await send(asking, lookups);
  } catch (error) {
    return lookups.map(() => error);
  }
  if (result.errors.length > 0) return Promise.all(readFailed(asking, lookups, result, isRepeat));
  const { selection } = asking.document.operation;
  return lookups.map((_, index) => {
    const value = result.data?.[aliasOf(index)];
    return value === undefined ? notAnswered(asking) : readRows(value, selection, asking.source);
  });
}
