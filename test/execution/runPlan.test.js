import { setImmediate } from 'node:timers/promises';
import { execute, getOperationAST, getVariableValues, isObjectType, parse } from 'graphql';
import { expect, test } from 'vitest';
import { Pace } from '../../src/execution/Pace.ts';
import { Plans } from '../../src/execution/plan/Plans.ts';
import { runPlan } from '../../src/execution/runPlan.ts';
import { JsonWriter } from '../../src/execution/write/JsonWriter.ts';
import { valueWriter } from '../../src/execution/write/valueWriter.ts';
import { generateCase, hasLateValues } from './generatedCase.js';

const CASES = Number(process.env.DIFFERENTIAL_CASES ?? 150);

function plannerFor(schema, document) {
  const types = Object.values(schema.getTypeMap()).filter(isObjectType);
  const namesNeedingInfo = new Set(types.flatMap((type) => Object.keys(type.getFields())));
  const plans = new Plans({ schema, fields: new Map(), namesNeedingInfo });
  const named = document.definitions.filter(({ kind }) => kind === 'FragmentDefinition');
  const valid = { document, fragments: new Map(named.map((node) => [node.name.value, node])), selections: 1 };
  const operation = getOperationAST(document);
  return (given) => {
    const { coerced } = getVariableValues(schema, operation.variableDefinitions, given);
    return {
      plan: plans.planFor(valid, 1, operation, coerced),
      variables: coerced,
      execution: { incoming: {}, pace: new Pace() },
    };
  };
}

/** The path of the null that an error lies at or under. */
function nullOf({ path }, data) {
  let value = data;
  for (const [index, step] of path.entries()) {
    if (value === null) return path.slice(0, index).join('.');
    value = value[step];
  }
  return path.join('.');
}

/** Of several errors under one null, graphql-js lists those that came in time. Any other error must be the same. */
function byNull({ data, errors = [] }) {
  const found = {};
  for (const error of errors)
    found[nullOf(error, data)] = error.path.join('.') === nullOf(error, data) ? error.toJSON() : 'below';
  return found;
}

/** When an item fails a list, graphql-js abandons the promises of the items before it. Only its own may go unhandled. */
async function byGraphqlJs(args) {
  const listeners = process.listeners('unhandledRejection');
  await setImmediate();
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', () => {});
  try {
    return await execute(args);
  } finally {
    while (hasLateValues()) await setImmediate();
    await setImmediate();
    process.removeAllListeners('unhandledRejection');
    for (const listener of listeners) process.on('unhandledRejection', listener);
  }
}

test('generated operations give what graphql-js gives, as values and as text', async () => {
  const seen = { errors: 0, risen: 0, mutations: 0, bytes: 0 };
  for (let seed = 0; seed < CASES; seed++) {
    const { schema, query, variables, trail } = generateCase(seed);
    const document = parse(query);
    const runFor = plannerFor(schema, document);
    for (const variableValues of variables) {
      const about = `seed ${seed}, ${JSON.stringify(variableValues)}`;
      const expected = await byGraphqlJs({ schema, document, variableValues });
      const mutations = trail.splice(0);
      const asValue = await runPlan(runFor(variableValues), valueWriter);
      expect(trail.splice(0), about).toEqual(mutations);
      const asText = await runPlan(runFor(variableValues), new JsonWriter());
      trail.length = 0;
      const text = JSON.stringify({ data: expected.data });
      expect(JSON.stringify({ data: asValue.data }), about).toBe(text);
      expect(String(asText.data), about).toBe(text);
      expect(byNull(asValue), about).toEqual(byNull(expected));
      expect(JSON.stringify(asText.errors), about).toBe(JSON.stringify(asValue.errors));
      const nulls = Object.values(byNull(expected));
      seen.errors += nulls.length;
      seen.risen += nulls.filter((error) => error === 'below').length;
      seen.mutations += mutations.length;
      seen.bytes += text.length;
    }
  }
  expect(seen.errors).toBeGreaterThan(CASES);
  expect(seen.risen).toBeGreaterThan(CASES / 4);
  expect(seen.mutations).toBeGreaterThan(CASES);
  expect(seen.bytes).toBeGreaterThan(CASES * 500);
}, 600_000);

test('ever-new conditions push old plans out', () => {
  const { schema } = generateCase(0);
  const names = Array.from({ length: 12 }, (_, bit) => `b${bit}`);
  const head = names.map((name) => `$${name}: Boolean!`).join(' ');
  const body = names.map((name) => `${name}: __typename @skip(if: $${name})`).join(' ');
  const runFor = plannerFor(schema, parse(`query (${head}) { ${body} }`));
  const planOf = (bits) => runFor(Object.fromEntries(names.map((name, bit) => [name, (bits & (1 << bit)) > 0]))).plan;
  const first = planOf(0);
  expect(planOf(0)).toBe(first);
  for (let bits = 1; bits < 4096; bits++) planOf(bits);
  expect(planOf(0) === first).toBe(false);
});
