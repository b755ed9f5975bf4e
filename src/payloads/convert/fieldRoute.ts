import { type GraphQLSchema, parse } from 'graphql';
import { misfit } from '../../errors/PayloadError.js';
import type { Row } from '../../formats/values.js';
import { slotOf } from '../../mapping/incoming.js';
import { looseName } from '../../mapping/names.js';
import { appendStep, printPath } from '../../mapping/path.js';
import { compileRoute } from '../compileRoute.js';
import type { Route, RouteArgs } from '../Route.js';
import { defaultSelection } from './defaultSelection.js';
import { type Fit, partsOf } from './fitField.js';

function mappingFor({ view, holder: [arg, inner], takesList }: Fit): Pick<RouteArgs, 'each' | 'variables'> {
  if (arg && takesList) return { variables: { [arg.name]: inner ? { [inner.name]: '{body}' } : '{body}' } };
  const from = view.rows ? '{item}' : `{${printPath(['body', ...view.steps])}}`;
  const variables: Row = view.shape.size > 0 || !arg ? { _from: from } : {};
  if (arg) variables[arg.name] = from;
  return { each: view.rows && '{body}', variables };
}

/** A row is read once for the arguments and once for the holder, and each reading passes over the other's keys. */
function placesTaken({ root, view, holder: [arg], takesList }: Fit): Set<string> {
  if (!arg || takesList) return new Set();
  const inside = partsOf(arg.type);
  const names = new Set([...root.field.args, ...inside].map(({ name }) => looseName(name)));
  const base = view.rows ? '' : printPath(view.steps);
  const keys = [...view.shape.keys()].filter((key) => inside.length === 0 || names.has(looseName(key)));
  return new Set(keys.map((key) => appendStep(base, key)));
}

/** Writes the route that a person would for this fit. As it converts, it adds to `unused`. */
export function fieldRoute(schema: GraphQLSchema, fit: Fit, unused: Set<string>): Route {
  const { field, operation } = fit.root;
  const keys = new Set(fit.takesList ? [] : [...fit.view.shape.keys()].map(looseName));
  const args = field.args.filter(
    (arg) => arg === fit.holder[0] || keys.has(looseName(arg.name)) || slotOf(arg).required,
  );
  // An argument with a default may be left out by a row, so its variable must be optional.
  const declared = args.map(
    (arg) => `$${arg.name}: ${slotOf(arg).required ? arg.type : String(arg.type).replace(/!$/, '')}`,
  );
  const passed = args.map(({ name }) => `${name}: $${name}`);
  const list = (items: string[]): string => (items.length > 0 ? `(${items.join(', ')})` : '');
  const name = field.name.charAt(0).toUpperCase() + field.name.slice(1);
  const route = compileRoute({
    name,
    schema,
    document: parse(
      `${operation} ${name}${list(declared)} { ${field.name}${list(passed)} ${defaultSelection(schema, field)} }`,
    ),
    args: { post: '/', ...mappingFor(fit) },
    transforms: {},
    report(message) {
      throw misfit([{ path: '', message }]);
    },
  });
  const taken = placesTaken(fit);
  const collector = {
    push(...places: string[]): void {
      for (const place of places) {
        const general = place.replace(/^\[\d+\]\.?/, '').replace(/\[\d+\]/g, '[*]');
        if (!taken.has(general)) unused.add(general);
      }
    },
  };
  return {
    ...route,
    variables(scope, intake) {
      intake.unused = collector;
      return route.variables(scope, intake);
    },
  };
}
