import { getNamedType, getNullableType, isInputObjectType, isListType } from 'graphql';
import { isRow, type Row, setKey } from '../../formats/values.js';
import { type Slot, slotOf } from '../../mapping/incoming.js';
import { looseName } from '../../mapping/names.js';
import type { Step } from '../../mapping/path.js';
import { type Placeholder, solePlaceholder, templateParts } from '../../mapping/template.js';
import { parametersOf } from '../pathPattern.js';
import type { Route } from '../Route.js';
import { variableSlots } from '../variables.js';
import type { JsonSchema, TypeSchemas } from './TypeSchemas.js';

export type RequestSchemas = Record<'path' | 'query' | 'headers', JsonSchema> & { body?: JsonSchema };
type Roots = Record<string, JsonSchema>;

const partsOf = (text: unknown) => (typeof text === 'string' ? templateParts(text, { report() {} }) : []);
const placeholdersIn = (text: unknown): Placeholder[] => partsOf(text).filter((part) => typeof part === 'object');

/** The schema of the value at a path, made on the way if it is not there yet. */
function reach(roots: Roots, [root, ...steps]: readonly Step[], required: boolean): JsonSchema {
  let here = roots[root as string] ?? {};
  for (const step of steps) {
    if (typeof step !== 'string') {
      here = Object.assign(here, { type: 'array', items: here.items ?? {} }).items;
      continue;
    }
    const { properties } = Object.assign(here, { type: 'object', properties: here.properties ?? {} });
    const key = Object.keys(properties).find((each) => looseName(each) === looseName(step)) ?? step;
    if (!Object.hasOwn(properties, key)) setKey(properties, key, {});
    if (required) here.required = [...new Set([...(here.required ?? []), key])];
    here = properties[key] as JsonSchema;
  }
  return here;
}

function withItems(roots: Roots, list: unknown, required: boolean): Roots {
  return { ...roots, item: reach(roots, [...(placeholdersIn(list)[0]?.steps ?? ['']), 0], required) };
}

/** Reads a route's mappings backwards: what a sender must send for them to give the operation's variables. */
export function requestSchemas(route: Route, path: string, types: TypeSchemas): RequestSchemas {
  const { args } = route;

  function fill(slots: readonly Slot[], from: readonly Step[], roots: Roots, needed: boolean): void {
    for (const { name, type, required } of slots)
      Object.assign(reach(roots, [...from, name], needed && required), types.of(type));
  }

  function describeSlots(mapping: Row, slots: readonly Slot[], roots: Roots, needed: boolean): Slot[] {
    const unlisted = slots.filter(({ name }) => !Object.hasOwn(mapping, name));
    for (const slot of slots)
      if (!unlisted.includes(slot)) describe(mapping[slot.name], { ...slot, required: needed && slot.required }, roots);
    const [from] = placeholdersIn(mapping._from);
    if (from) fill(unlisted, from.steps, roots, needed);
    return from ? [] : unlisted;
  }

  function describe(mapping: unknown, slot: Slot, roots: Roots): void {
    const [type, named] = [getNullableType(slot.type), getNamedType(slot.type)];
    if (Array.isArray(mapping)) {
      for (const item of mapping) describe(item, { ...slot, type: isListType(type) ? type.ofType : type }, roots);
    } else if (!isRow(mapping)) {
      const sole = solePlaceholder(partsOf(mapping));
      for (const { steps } of placeholdersIn(mapping))
        Object.assign(reach(roots, steps, slot.required), sole?.transforms.length === 0 && types.of(type));
    } else {
      const inner = '_each' in mapping ? withItems(roots, mapping._each, slot.required) : roots;
      const slots = isInputObjectType(named)
        ? Object.values(named.getFields()).map(slotOf)
        : Object.keys(mapping).flatMap((name) => (name.startsWith('_') ? [] : { name, type: named, required: false }));
      describeSlots(mapping, slots, inner, slot.required || '_each' in mapping);
    }
  }

  const request = { body: {}, path: {}, query: {}, headers: {} } satisfies Roots;
  const roots = args.each === undefined ? request : withItems(request, args.each, true);
  const parameters = parametersOf(path);
  for (const name of parameters) reach(roots, ['path', name], true).type = 'string';

  const slots = variableSlots(route.schema, route.document, route.operation);
  const searched = describeSlots(isRow(args.variables) ? args.variables : {}, slots, roots, true);
  const objects = searched.filter(({ type }) => isInputObjectType(getNamedType(type)));
  const home = args.each !== undefined ? 'item' : route.http?.method === 'GET' ? 'query' : 'body';
  for (const slot of searched) {
    const type = getNullableType(slot.type);
    const inPath = args.verify === undefined && parameters.some((name) => looseName(name) === looseName(slot.name));
    if (objects.length > 1 || objects[0] !== slot) fill([slot], [inPath ? 'path' : home], roots, true);
    else if (isInputObjectType(type)) fill(Object.values(type.getFields()).map(slotOf), [home], roots, slot.required);
    else Object.assign(reach(roots, [home], true), types.of(type));
  }

  for (const { value, equals } of args.when ?? [])
    for (const { steps } of placeholdersIn(value)) Object.assign(reach(roots, steps, true), equals && { enum: equals });
  for (const { steps } of [args.fields, args.idempotencyKey].flatMap(placeholdersIn))
    reach(roots, steps, false).type ??= 'string';
  if (args.idempotencyKey === undefined && route.operation.operation === 'mutation')
    reach(roots, ['headers', 'Idempotency-Key'], false).type = 'string';

  // With an $id, the references inside the file stay its own.
  const body = route.bodySchema ? { $id: `urn:trestle:${route.name}`, ...route.bodySchema } : request.body;
  return { ...request, body: Object.keys(body).length > 0 ? body : undefined };
}
