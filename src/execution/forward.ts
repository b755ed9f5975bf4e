import { type ExecutionResult, GraphQLError } from 'graphql';
import type { Row } from '../formats/values.js';
import { graphqlCallInSlices, remoteResult } from '../sources/http/graphqlCall.js';
import type { ExecutionContext } from './ExecutionContext.js';

/** Has a GraphQL source run an operation that has passed this gateway's own checks. */
export async function forward(
  sourceName: string,
  query: string,
  variables: Row,
  isQuery: boolean,
  execution: ExecutionContext,
): Promise<ExecutionResult> {
  const source = execution.source(sourceName);
  const wrap = (error: Error, path?: (string | number)[]): GraphQLError =>
    new GraphQLError(error.message, { originalError: error, path });
  try {
    const { data = null, errors } = await remoteResult(
      sourceName,
      execution.call(source, await graphqlCallInSlices(query, variables, isQuery)),
      source.actsAsCaller(execution.incoming),
    );
    return errors.length === 0
      ? { data }
      : {
          data,
          errors: errors.map(({ error, path }) => wrap(error, path)),
        };
  } catch (error) {
    return { data: null, errors: [wrap(error as Error)] };
  }
}
