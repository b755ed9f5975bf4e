import { type ExecutionArgs, type ExecutionResult, execute, type GraphQLError } from 'graphql';
import { writeJson } from '../formats/json.js';
import type { Row } from '../formats/values.js';
import type { Admitted, OperationRequest } from './admission/Admission.js';
import { stricter, UNCACHEABLE } from './CachePolicy.js';
import type { ExecutionContext } from './ExecutionContext.js';
import { forward } from './forward.js';
import type { GraphRuntime } from './Graph.js';
import { presentErrors } from './presentErrors.js';
import { executionOf, INCOMING, type RequestContext } from './RequestContext.js';
import { runPlan, type Written } from './runPlan.js';
import { JsonWriter } from './write/JsonWriter.js';
import { valueWriter } from './write/valueWriter.js';

/** A result whose data is text already. Without `json` it is a refusal: nothing has run. */
export interface JsonResult {
  /** `{"data":…}` in UTF-8. */
  json?: Buffer;
  errors?: readonly GraphQLError[];
}

export function argumentsFor(
  { graph }: GraphRuntime,
  { prepared, operation, variables }: Admitted,
  contextValue: RequestContext,
  rootValue?: unknown,
): ExecutionArgs {
  return {
    schema: graph.schema,
    document: prepared.document,
    operationName: operation.name?.value,
    variableValues: variables,
    contextValue,
    rootValue,
  };
}

function begin(
  { observer }: GraphRuntime,
  query: string,
  { operation, cost }: Admitted,
  context: RequestContext,
): ExecutionContext {
  const type = operation.operation;
  const name = operation.name?.value;
  const span = context[INCOMING].span?.child(`${type} ${name ?? ''}`.trim(), 'INTERNAL', {
    'graphql.operation.type': type,
    'graphql.operation.name': name,
    'trestle.cost': cost,
  });
  const execution = executionOf(context);
  execution.begin(type === 'mutation', span, observer?.begin({ name: name ?? type, query, cost }));
  return execution;
}

/** Accounts for an operation that has run, and gives its errors as clients see them. */
function end(execution: ExecutionContext, admitted: Admitted, written: Written<unknown>): GraphQLError[] | undefined {
  const { incoming, runtime, span } = execution;
  const name = admitted.operation.name?.value;
  execution.reportMissingKeys();
  const errors = written.errorCount > 0 ? presentErrors(written.errors, execution, written.errorCount) : undefined;
  incoming.cachePolicy = stricter(incoming.cachePolicy, errors ? UNCACHEABLE : admitted.cachePolicy);
  incoming.operationName = name?.slice(0, 100);
  runtime.metrics.operations.observe(
    (performance.now() - execution.startedAt) / 1000,
    admitted.operation.operation,
    runtime.metrics.operationLabel(name),
    errors ? 'errors' : 'ok',
  );
  span?.end({}, errors && String(errors[0]?.extensions.code));
  return errors;
}

async function asWritten(result: ExecutionResult | Promise<ExecutionResult>): Promise<Written<unknown>> {
  const { data, errors = [] } = await result;
  return { data, errors, errorCount: errors.length };
}

/** Runs an admitted operation once, or a subscription for one event. */
export async function perform(
  runtime: GraphRuntime,
  { query, interpret }: OperationRequest,
  admitted: Admitted,
  context: RequestContext,
  event?: unknown,
): Promise<ExecutionResult> {
  const execution = begin(runtime, query, admitted, context);
  const { plan, operation, variables, coerced } = admitted;
  const { remote } = runtime.graph;

  function start(): Written<unknown> | Promise<Written<unknown>> {
    if (remote !== undefined)
      return asWritten(forward(remote, query, variables, operation.operation === 'query', execution));
    if (interpret) return asWritten(execute(argumentsFor(runtime, admitted, context, event)));
    return runPlan({ plan, execution, variables: coerced, rootValue: event, size: 0 }, valueWriter);
  }
  const written = await (execution.span ? execution.span.around(start) : start());
  const data = written.data as Row | null;
  const errors = end(execution, admitted, written);
  const result = errors ? { data, errors } : { data };
  execution.observation?.end(writeJson(result));
  return result;
}

/** Runs an admitted query or mutation of the gateway's own graph, straight to text. */
export async function performAsJson(
  runtime: GraphRuntime,
  { query }: OperationRequest,
  admitted: Admitted,
  context: RequestContext,
): Promise<JsonResult> {
  const execution = begin(runtime, query, admitted, context);
  const run = { plan: admitted.plan, execution, variables: admitted.coerced, rootValue: undefined, size: 0 };
  const writer = new JsonWriter();
  const written = await (execution.span ? execution.span.around(() => runPlan(run, writer)) : runPlan(run, writer));
  const json = written.data instanceof Promise ? await written.data : written.data;
  const errors = end(execution, admitted, written);
  execution.observation?.end(errors ? `${String(json).slice(0, -1)},"errors":${writeJson(errors)}}` : String(json));
  return { json, errors };
}
