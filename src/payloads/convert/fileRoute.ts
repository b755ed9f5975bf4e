import { misfit, type Problem } from '../../errors/PayloadError.js';
import type { Content } from '../../formats/readText.js';
import type { Steps } from '../../formats/slices.js';
import { chooseRoute, takesWholeTable } from '../convertDelivery.js';
import type { Route } from '../Route.js';

function* validateEach(
  validate: NonNullable<Route['validate']>,
  content: Content,
  rows: readonly unknown[],
): Steps<Problem[]> {
  const problems: Problem[] = [];
  for (const [index, body] of rows.entries())
    for (const problem of yield* validate({ ...content, body })) problems.push({ ...problem, row: index + 1 });
  return problems;
}

/** A route that takes one object, made to run for each row of a list. */
function forEachRow(route: Route, rows: readonly unknown[]): Route {
  const { validate, collect } = route;
  const keyed = collect?.keyed;
  return {
    ...route,
    each: { rows: (scope) => scope.body, placeOf: () => '', itemKeys: new Set() },
    collect: collect && {
      ...collect,
      keyed: keyed && ((values, scope) => keyed(values, { ...scope, body: scope.item })),
    },
    variables(scope, intake) {
      const own = { ...scope, body: scope.item };
      if (!route.args.when || readsRequest(route) || route.holds(own)) return route.variables(own, intake);
      intake.problems.push({ path: '', message: `does not meet the "when" of ${route.name}.` });
      return {};
    },
    validate: validate && ((content) => validateEach(validate, content, rows)),
  };
}

/** A file has no headers, path or query, so a condition on those cannot speak against it. */
function readsRequest({ args }: Route): boolean {
  return args.when?.some(({ value }) => /\{\s*(?:headers|query|path|auth)\b/.test(value)) ?? false;
}

/** The route that converts a payload which came without a request. */
export function routeForFile(routes: readonly Route[], content: Content): Route {
  const rows = Array.isArray(content.body) ? content.body : undefined;
  const splits = (route: Route): boolean => rows !== undefined && !route.each && !takesWholeTable(route, content);
  // A table stays a table, so that its columns nest.
  const firstRow = { ...content, body: content.format === 'csv' ? rows?.slice(0, 1) : rows?.[0] };
  const [only] = routes.length === 1 ? routes : [];
  const unjudged = routes.filter(readsRequest);
  const route =
    (only && splits(only) ? only : undefined) ??
    chooseRoute(routes, (each) => ({ content: splits(each) ? firstRow : content })) ??
    (unjudged.length === 1 ? unjudged[0] : undefined);
  if (route) return rows && splits(route) ? forEachRow(route, rows) : route;
  const names = [...new Set(routes.map(({ name }) => name))].join(' or ');
  throw misfit([{ path: '', message: `the payload does not meet the "when" of ${names}.` }]);
}
