import {
  createSourceEventStream,
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  type GraphQLError,
  getOperationAST,
  locatedError,
  type OperationDefinitionNode,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Row } from '../../formats/values.js';
import { RequestContext, RUN, VISIT } from '../Context.js';
import { resultsOf } from '../events/resultsOf.js';
import { Run } from '../Run.js';
import type { Runtime } from '../Runtime.js';
import type { Visit } from '../Visit.js';
import { type CachePolicy, cachePolicyOf, stricter, UNCACHEABLE } from './cachePolicy.js';
import { coerceVariables } from './coerceVariables.js';
import { costOf } from './cost.js';
import { forward } from './forward.js';
import { type Compiled, compileOperation } from './jit.js';
import { presentErrors } from './presentErrors.js';
import { charge } from './rateLimit.js';
import { settleErrors } from './settleErrors.js';
import { overLimit, refusal, type ValidDocument, validateDocument } from './validateDocument.js';

const USES_BEFORE_COMPILING = 3;
const MOST_SELECTIONS_COMPILED = 1000;
const NO_VARIABLES: Row = Object.freeze({});

export interface OperationRequest {
  query: string;
  variables?: Row | null;
  operationName?: string | null;
  /** Keeps to graphql-js, for plugins that watch each field. */
  interpret?: boolean;
}

interface Plan {
  uses: number;
  compiled?: Compiled;
  /** Known once, unless it depends on variables. */
  cost?: number;
  cachePolicy?: CachePolicy;
}

interface Prepared extends ValidDocument {
  plans: Map<OperationDefinitionNode, Plan>;
}

/** An operation that has passed every check, and may run. */
export interface Admitted {
  prepared: Prepared;
  operation: OperationDefinitionNode;
  plan: Plan;
  variables: Row;
  cost: number;
}

/** The one way to run an operation. Whatever comes in, by any door, meets the same checks and limits here. */
export class Executor {
  readonly runtime: Runtime;
  /** How many are open. */
  subscriptions = 0;
  // A parsed and compiled query takes some hundred times the memory of its text.
  readonly #documents = new LRUCache<string, Prepared>({
    max: 500,
    maxSize: 400_000,
    sizeCalculation: (prepared, query) => query.length + 10 * prepared.selections + 1,
  });

  constructor(runtime: Runtime) {
    this.runtime = runtime;
  }

  prepare(query: string): Prepared | GraphQLError[] {
    const known = this.#documents.get(query);
    if (known) return known;
    const { graph, limits, introspection } = this.runtime;
    const valid = validateDocument(query, graph.schema, limits, introspection);
    if (Array.isArray(valid)) return valid;
    const prepared = { ...valid, plans: new Map(valid.operations.map((operation) => [operation, { uses: 0 }])) };
    this.#documents.set(query, prepared);
    return prepared;
  }

  /** Checks an operation and its variables against the schema and the limits, and runs nothing. */
  admit({ query, operationName, variables: given }: OperationRequest): Admitted | GraphQLError[] {
    const { graph, limits } = this.runtime;
    const prepared = this.prepare(query);
    if (Array.isArray(prepared)) return prepared;
    const operation = getOperationAST(prepared.document, operationName);
    if (!operation) {
      return [
        refusal(
          'OPERATION_RESOLUTION_FAILURE',
          operationName
            ? `Unknown operation named "${operationName}".`
            : 'Must provide operation name if query contains multiple operations.',
        ),
      ];
    }
    if (!graph.schema.getRootType(operation.operation))
      return [refusal('GRAPHQL_VALIDATION_FAILED', `The schema has no ${operation.operation}s.`)];
    const plan = prepared.plans.get(operation) as Plan;
    let variables = given ?? NO_VARIABLES;
    let coerced = NO_VARIABLES;
    if (operation.variableDefinitions?.length) {
      const result = coerceVariables(graph.schema, operation.variableDefinitions, variables);
      if (Array.isArray(result)) return result;
      [variables, coerced] = [result.given, result.coerced];
    }
    let { cost } = plan;
    if (cost === undefined) {
      const price = costOf(graph, operation, prepared.fragments, coerced);
      cost = price.cost;
      if (!price.varies) plan.cost = cost;
    }
    return cost > limits.cost
      ? [overLimit('QUERY_TOO_COSTLY', `costs ${cost}`, limits.cost)]
      : { prepared, operation, plan, variables, cost };
  }

  /** A result without `data` is a refusal: nothing has run. */
  async execute(request: OperationRequest, context: RequestContext): Promise<ExecutionResult> {
    const { runtime } = this;
    const visit = context[VISIT];
    const admitted = this.admit(request);
    if (Array.isArray(admitted)) return this.refuse(admitted, visit);
    const overdrawn = runtime.rateLimit && (await charge(runtime, visit, admitted.cost));
    if (overdrawn) return this.refuse([overdrawn], visit);
    const { operation } = admitted.operation;
    if (operation === 'mutation' && visit.readOnly)
      return this.refuse([refusal('BAD_REQUEST', 'A mutation needs POST.')], visit);
    return operation === 'subscription'
      ? this.#subscribe(request, admitted, context)
      : this.#perform(request, admitted, context);
  }

  /** Gives the visit's stream its results. Each event runs as an operation of its own, so no loader outlives one. */
  async #subscribe(request: OperationRequest, admitted: Admitted, context: RequestContext): Promise<ExecutionResult> {
    const { runtime } = this;
    const visit = context[VISIT];
    if (!visit.stream)
      return this.refuse(
        [refusal('BAD_REQUEST', 'A subscription needs a WebSocket, or "Accept: text/event-stream".')],
        visit,
      );
    if (this.subscriptions >= runtime.limits.subscriptions)
      return this.refuse([refusal('UNAVAILABLE', 'The gateway has too many subscriptions.')], visit);
    this.subscriptions++;
    const run = new Run(runtime, visit, false);
    context[RUN] = run;
    visit.operationName = admitted.operation.name?.value.slice(0, 100);
    const failure = (errors: readonly GraphQLError[]): ExecutionResult => ({ errors: presentErrors(errors, run) });
    const events = await createSourceEventStream(this.#argumentsFor(admitted, context)).catch((error) => ({
      errors: [locatedError(error, undefined)],
    }));
    if (!(Symbol.asyncIterator in events)) {
      this.subscriptions--;
      return failure(events.errors ?? []);
    }
    // Plugins may have added to the context. What it has cached for an operation is under symbols.
    const added = Object.fromEntries(Object.entries(context));
    visit.stream.results = resultsOf(events, visit, {
      run: (event) => this.#perform(request, admitted, Object.assign(new RequestContext(visit), added), event),
      fail: (error) => failure([locatedError(error, undefined)]),
      closed: () => void this.subscriptions--,
    });
    return { data: {} };
  }

  async #perform(
    request: OperationRequest,
    admitted: Admitted,
    context: RequestContext,
    event?: unknown,
  ): Promise<ExecutionResult> {
    const { runtime } = this;
    const visit = context[VISIT];
    const { prepared, operation, plan } = admitted;
    const [type, name, startedAt] = [operation.operation, operation.name?.value, performance.now()];
    if (
      ++plan.uses === USES_BEFORE_COMPILING &&
      !request.interpret &&
      !runtime.observer &&
      runtime.graph.remote === undefined
    )
      await this.#compile(admitted);
    const span = visit.span?.child(`${type} ${name ?? ''}`.trim(), 'INTERNAL', {
      'graphql.operation.type': type,
      'graphql.operation.name': name,
      'trestle.cost': admitted.cost,
    });
    const observation = runtime.observer?.begin({ name: name ?? type, query: request.query, cost: admitted.cost });
    const run = new Run(runtime, visit, type === 'mutation', span, observation);
    context[RUN] = run;
    const result = await (span
      ? span.around(() => this.#run(request, admitted, context, event))
      : this.#run(request, admitted, context, event));
    run.finish();
    const errors =
      result.errors &&
      presentErrors(
        runtime.graph.remote === undefined
          ? settleErrors(result, runtime.graph.schema, operation, prepared.fragments)
          : result.errors,
        run,
      );
    plan.cachePolicy ??=
      type === 'query' && runtime.graph.remote === undefined
        ? cachePolicyOf(runtime.graph.schema, prepared.document, name)
        : UNCACHEABLE;
    visit.cachePolicy = stricter(visit.cachePolicy, errors ? UNCACHEABLE : plan.cachePolicy);
    visit.operationName = name?.slice(0, 100);
    const { metrics } = runtime;
    metrics.operations.observe(
      (performance.now() - startedAt) / 1000,
      type,
      metrics.operationLabel(name),
      errors ? 'errors' : 'ok',
    );
    span?.end({}, errors && String(errors[0]?.extensions.code));
    const presented = errors ? { data: result.data, errors } : result;
    observation?.end(presented);
    return presented;
  }

  refuse(errors: GraphQLError[], visit: Visit): ExecutionResult {
    for (const error of errors) error.extensions.requestId = visit.id;
    visit.cachePolicy = UNCACHEABLE;
    this.runtime.metrics.refusals.inc({ code: String(errors[0]?.extensions.code) });
    return { errors };
  }

  #argumentsFor(
    { prepared, operation, variables }: Admitted,
    contextValue: RequestContext,
    rootValue?: unknown,
  ): ExecutionArgs {
    const { schema } = this.runtime.graph;
    return {
      schema,
      document: prepared.document,
      operationName: operation.name?.value,
      variableValues: variables,
      contextValue,
      rootValue,
    };
  }

  #run(
    { query, interpret }: OperationRequest,
    admitted: Admitted,
    context: RequestContext,
    event: unknown,
  ): ExecutionResult | Promise<ExecutionResult> {
    const { operation, plan, variables } = admitted;
    const { remote } = this.runtime.graph;
    if (remote !== undefined) return forward(remote, query, variables, operation.operation === 'query', context[RUN]);
    return plan.compiled && !interpret
      ? plan.compiled(context, variables)
      : execute(this.#argumentsFor(admitted, context, event));
  }

  async #compile({ prepared, operation, plan }: Admitted): Promise<void> {
    if (prepared.selections > MOST_SELECTIONS_COMPILED) return;
    try {
      plan.compiled = await compileOperation(this.runtime.graph.schema, prepared.document, operation);
    } catch (error) {
      this.runtime.log.warn({ err: error }, 'An operation could not be compiled, and stays on graphql-js.');
    }
  }
}
