import {
  type ExecutionResult,
  execute,
  type GraphQLError,
  getOperationAST,
  type OperationDefinitionNode,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Row } from '../../formats/values.js';
import { type RequestContext, RUN, VISIT } from '../Context.js';
import { Run } from '../Run.js';
import type { Runtime } from '../Runtime.js';
import { coerceVariables } from './coerceVariables.js';
import { costOf } from './cost.js';
import { forward } from './forward.js';
import { type Compiled, compileOperation } from './jit.js';
import { presentErrors } from './presentErrors.js';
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
  /** Known once, for an operation with no variables. */
  cost?: number;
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
    let cost: number;
    if (operation.variableDefinitions?.length) {
      const result = coerceVariables(graph.schema, operation.variableDefinitions, variables);
      if (Array.isArray(result)) return result;
      variables = result.given;
      cost = costOf(graph, operation, prepared.fragments, result.coerced);
    } else {
      plan.cost ??= costOf(graph, operation, prepared.fragments, NO_VARIABLES);
      cost = plan.cost;
    }
    return cost > limits.cost
      ? [overLimit('QUERY_TOO_COSTLY', `costs ${cost}`, limits.cost)]
      : { prepared, operation, plan, variables, cost };
  }

  /** A result without `data` is a refusal: nothing has run. */
  async execute(request: OperationRequest, context: RequestContext): Promise<ExecutionResult> {
    const admitted = this.admit(request);
    if (Array.isArray(admitted)) return this.#refuse(admitted, context);
    const { prepared, operation, plan, variables } = admitted;
    const { schema, remote } = this.runtime.graph;
    if (++plan.uses === USES_BEFORE_COMPILING && !request.interpret && remote === undefined)
      await this.#compile(admitted);
    const run = new Run(this.runtime, context[VISIT], operation.operation === 'mutation');
    context[RUN] = run;
    if (remote !== undefined) return forward(remote, request.query, variables, operation.operation === 'query', run);
    const result = await (plan.compiled && !request.interpret
      ? plan.compiled(context, variables)
      : execute({
          schema,
          document: prepared.document,
          operationName: operation.name?.value,
          variableValues: variables,
          contextValue: context,
        }));
    run.finish();
    if (!result.errors) return result;
    return {
      data: result.data,
      errors: presentErrors(settleErrors(result, schema, operation, prepared.fragments), run),
    };
  }

  #refuse(errors: GraphQLError[], context: RequestContext): ExecutionResult {
    for (const error of errors) error.extensions.requestId = context[VISIT].id;
    return { errors };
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
