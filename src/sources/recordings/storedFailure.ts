import { GraphQLError } from 'graphql';
import { type ErrorCode, GatewayError } from '../../errors/GatewayError.js';
import type { Row } from '../../formats/values.js';
import { CALLER_GONE, markUnsent, neverSent } from '../failures.js';
import type { StoredFailure } from './RecordingFile.js';
import type { Secrets } from './Secrets.js';
import { toStored } from './storedValues.js';

/** Addresses change from run to run. */
export const withoutAddresses = (text: string): string =>
  text.replace(/https?:\/\/[^/\s]+|(?:\d+(?:\.\d+){3}|::1):\d+/g, '[address]');

/** Undefined for what says nothing of the service: a client that left, or a bug. */
export function toStoredFailure(error: unknown, secrets: Secrets): StoredFailure | undefined {
  if (error instanceof GraphQLError)
    return toStored({ message: error.message, facts: { ...error.extensions } }, 'reply', secrets) as StoredFailure;
  if (!(error instanceof GatewayError) || error === CALLER_GONE) return undefined;
  const { cause: _, detail, ...others } = error.facts;
  const facts: Row = { ...others, detail: detail && withoutAddresses(detail) };
  const stored = toStored({ code: error.code, message: error.message, facts }, 'reply', secrets) as StoredFailure;
  return neverSent(error) ? { ...stored, unsent: true } : stored;
}

export function fromStoredFailure({ code, message, facts, unsent }: StoredFailure): Error {
  if (!code) return new GraphQLError(message, { extensions: facts });
  const error = new GatewayError(code as ErrorCode, message, facts);
  if (unsent) markUnsent(error);
  return error;
}
