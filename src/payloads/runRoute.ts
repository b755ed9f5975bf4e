import type { GraphQLError } from 'graphql';
import { statusOfCode } from '../errors/GatewayError.js';
import { misfit } from '../errors/PayloadError.js';
import type { Row } from '../formats/values.js';
import { RequestContext } from '../graph/Context.js';
import type { Executor } from '../graph/operations/Executor.js';
import { charge } from '../graph/operations/rateLimit.js';
import type { Visit } from '../graph/Visit.js';
import type { Converted } from './convertDelivery.js';
import { fatalError } from './fatalError.js';
import { type Outcome, problemOutcome } from './Outcome.js';
import type { Conversion, Route } from './Route.js';

function failed({ message, extensions }: GraphQLError): Outcome {
  const { code, source, retryAfter } = extensions as { code: string; source?: string; retryAfter?: number };
  const status = statusOfCode(code);
  return problemOutcome(status, code, message, {
    source,
    retryAfter,
    errors: status === 422 ? [{ path: '', message }] : undefined,
  });
}

/** Runs an operation once, and gives the value of its only root field, or all of its data. */
export async function runOnce(
  executor: Executor,
  route: Pick<Route, 'rootKeys'> & { isMutation: boolean },
  query: string,
  variables: Row,
  visit: Visit,
): Promise<Outcome & { data?: Row }> {
  const result = await executor.execute({ query, variables }, new RequestContext(visit));
  const fatal = result.errors && fatalError(result, route.rootKeys, route.isMutation);
  if (fatal) return failed(fatal);
  const data = result.data ?? {};
  const [only] = route.rootKeys.length === 1 ? route.rootKeys : [];
  return {
    status: 200,
    data,
    value: only === undefined ? data : (data[only] ?? null),
    partial: result.errors !== undefined,
  };
}

/** Checks every run against the schema and the limits, so that none starts unless all can. Gives a limit's refusal. */
export async function admitAll(
  executor: Executor,
  { query, runs }: Conversion,
  visit: Visit,
  hasRows: boolean,
): Promise<Outcome | undefined> {
  let cost = 0;
  const refusals = runs.flatMap((variables, index) => {
    const admitted = executor.admission.admit({ query, variables });
    if (Array.isArray(admitted)) return admitted.map((error) => ({ error, row: hasRows ? index + 1 : undefined }));
    cost += admitted.cost;
    return [];
  });
  const limit = refusals.find(({ error }) => error.extensions.code !== 'BAD_USER_INPUT');
  if (refusals.length > 0 && !limit)
    throw misfit(refusals.map(({ error, row }) => ({ row, path: '', message: error.message })));
  const refusal = limit?.error ?? (await charge(executor.runtime, visit, cost));
  visit.prepaid = true;
  return refusal && failed(refusal);
}

/** The identity that `scopes` gives a delivery whose signature is good, or a queue's message. */
export function grantedClaims({ args: { scopes, verify }, address }: Route): Row | undefined {
  return scopes && { sub: verify === undefined ? `queue:${address}` : `webhook:${verify}`, scope: scopes.join(' ') };
}

/** Each row is a write of its own, so each has a key of its own. */
export function visitOfRow(visit: Visit, row: number): Visit {
  return visit.idempotencyKey === undefined
    ? visit
    : { ...visit, idempotencyKey: `${visit.idempotencyKey}:row-${row}` };
}

/** Runs what a payload has become. Rows run one after another, in their order. */
export async function runRoute(executor: Executor, route: Route, converted: Converted, visit: Visit): Promise<Outcome> {
  const shape = { rootKeys: route.rootKeys, isMutation: route.operation.operation === 'mutation' };

  async function run(index: number, runVisit: Visit): Promise<Outcome> {
    const outcome = await runOnce(executor, shape, converted.query, converted.runs[index] as Row, runVisit);
    if (outcome.problem) return outcome;
    if (outcome.value === null && route.http?.method === 'GET' && !outcome.partial)
      return problemOutcome(404, 'NOT_FOUND', 'There is no such thing.');
    const value = route.reply
      ? (route.reply({ ...converted.scopeOfRun(index), data: outcome.data }) ?? null)
      : outcome.value;
    return { status: route.args.status ?? 200, value, partial: outcome.partial };
  }

  if (!route.each) return run(0, visit);
  const refusal = await admitAll(executor, converted, visit, true);
  if (refusal) return refusal;
  // Rows copy the visit, and resolvers' headers must reach the one reply.
  visit.replyHeaders ??= new Headers();
  const outcomes: Outcome[] = [];
  for (let index = 0; index < converted.runs.length; index++) {
    outcomes.push(await run(index, visitOfRow(visit, index + 1)));
    // Rows that need no service never yield by themselves.
    if (index % 256 === 255) await new Promise(setImmediate);
  }
  const failures = outcomes.filter(({ problem }) => problem);
  const results = outcomes.map(({ value, problem }, index) =>
    problem
      ? { row: index + 1, error: { code: problem.code, status: problem.status, message: problem.detail } }
      : { row: index + 1, data: value },
  );
  const status =
    failures.length === 0
      ? (route.args.status ?? 200)
      : failures.length < outcomes.length
        ? 207
        : (failures[0] as Outcome).status;
  return {
    status,
    value: { succeeded: outcomes.length - failures.length, failed: failures.length, results },
    partial: outcomes.some(({ partial }) => partial),
  };
}
