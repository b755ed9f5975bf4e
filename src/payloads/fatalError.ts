import type { ExecutionResult, GraphQLError } from 'graphql';

/** The error that makes a whole result a failure, if there is one. */
export function fatalError(
  { data, errors = [] }: ExecutionResult,
  rootKeys: readonly string[],
  isMutation: boolean,
): GraphQLError | undefined {
  // A write that was made is a success even if its result cannot be shown, or its sender would repeat it.
  const atRoot = errors.find(({ path }) => (path?.length ?? 0) <= 1);
  if (isMutation && (atRoot || data || rootKeys.length === 1)) return atRoot;
  return data && Object.values(data).some((value) => value !== null) ? undefined : (atRoot ?? errors[0]);
}
