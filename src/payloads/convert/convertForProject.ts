import type { GraphQLSchema } from 'graphql';
import { didYouMean } from '../../errors/didYouMean.js';
import type { Route } from '../Route.js';
import { type ConvertResult, convertAgainst, type PayloadOptions, type Target, wrongOption } from './convertAgainst.js';

/** What converting needs of a loaded project. */
interface Loaded {
  graph: { schema: GraphQLSchema };
  routes: readonly Route[];
  settings: { limits: { nesting: number } };
}

export interface Choice {
  /** The name of an operation in routes/. */
  route?: string;
  field?: string;
}

export function projectTarget({ graph, routes, settings }: Loaded, { route, field }: Choice): Target {
  const { nesting } = settings.limits;
  if (route === undefined) return { schema: graph.schema, field, nesting };
  const named = routes.filter(({ name }) => name === route);
  if (named.length > 0) return { routes: named, nesting };
  throw wrongOption(`no route named "${route}".${didYouMean(route, new Set(routes.map(({ name }) => name)))}`);
}

/** `convertPayload` for a loaded project: by one of its routes, by a field, or by the field that the payload fits. */
export async function convertForProject(
  project: Loaded,
  payload: unknown,
  options: Choice & PayloadOptions = {},
): Promise<ConvertResult> {
  return convertAgainst(projectTarget(project, options), payload, options);
}
