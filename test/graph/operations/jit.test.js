import { expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';
import { generateOperation, resolvers, schema } from './generatedOperations.js';

const OPERATIONS = 300;

function seeded(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}

/** Of several non-null fields that fail under one parent, the first in time is named: only the null is certain. */
function nullOf({ path }, data) {
  let value = data;
  for (const [index, step] of path.entries()) {
    if (value === null) return path.slice(0, index);
    value = value[step];
  }
  return path;
}

test('a generated operation gives the same data and errors before and after it is compiled', async () => {
  let interpreted;
  const watch = (resolve) => () => {
    interpreted = /graphql[\\/]execution[\\/]execute/.test(new Error().stack);
    return resolve();
  };
  const Query = Object.fromEntries(Object.entries(resolvers.Query).map(([name, resolve]) => [name, watch(resolve)]));
  const { gateway } = await startGateway({
    schema,
    resolvers: { ...resolvers, Query },
    config: { limits: { cost: 1e6 } },
  });
  const below = seeded(2024);
  const compiled = { all: 0, failing: 0, withVariables: 0 };
  for (let index = 0; index < OPERATIONS; index++) {
    const { query, variables, breakers } = generateOperation(below);
    const run = () => gateway.execute({ query: `${query} # ${index}`, variables, headers: { 'x-request-id': 'same' } });
    const about = `${query} ${JSON.stringify(variables)}`;
    const expected = await run();
    expect(expected, about).toHaveProperty('data');
    expect(interpreted, about).toBe(true);
    await run();
    const actual = await run();
    expect(JSON.stringify(actual.data), about).toBe(JSON.stringify(expected.data));
    const errors = (result) => result.errors?.map((error) => (breakers > 1 ? nullOf(error, result.data) : error));
    expect.soft(errors(actual), about).toEqual(errors(expected));
    expect.soft(JSON.stringify(actual), about).not.toContain('secret');
    if (interpreted) continue;
    compiled.all++;
    if (actual.errors) compiled.failing++;
    if (query.startsWith('query')) compiled.withVariables++;
  }
  expect(compiled.all).toBeGreaterThan(OPERATIONS / 2);
  expect(compiled.failing).toBeGreaterThan(OPERATIONS / 5);
  expect(compiled.withVariables).toBeGreaterThan(OPERATIONS / 10);
});

test.each([
  ['an absent variable in an input literal stays absent', '($v: String)', 'filter: {text: $v}', {}, { size: 3 }],
  ['a variable in a custom scalar literal is kept', '($v: Int)', 'json: {a: $v}', { v: 1 }, { a: 1 }],
  ['a recursive input is read', '($v: Filter)', 'filter: $v', { v: { and: {} } }, { size: 3, and: { size: 3 } }],
])('%s, however often the query repeats', async (_, head, argument, variables, value) => {
  const { data } = await startGateway({ schema, resolvers });
  for (let use = 0; use < 5; use++) {
    const { node } = await data(`query ${head} { node { echo(${argument}) } }`, variables);
    expect(JSON.parse(node.echo)[0][1]).toEqual(value);
  }
});

test('each null has one error, its cause, in the order of the fields', async () => {
  const { graphql } = await startGateway({ schema, resolvers });
  for (let use = 0; use < 5; use++) {
    const { data, errors } = await graphql('{ node { failsLater child { fails missing breaks } fails } }');
    expect(data).toEqual({ node: { failsLater: null, child: null, fails: null } });
    expect(errors.map(({ path }) => path.join('.'))).toEqual(['node.failsLater', 'node.child.missing', 'node.fails']);
    expect(errors[1].extensions.code).toBe('BAD_UPSTREAM_DATA');
  }
});
