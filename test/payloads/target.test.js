import { buildSchema, graphql } from 'graphql';
import { expect, test } from 'vitest';
import { writeProject } from '../support/command.js';
import { startGateway } from '../support/gateway.js';
import { respond } from '../support/service.js';

const sdl =
  'type Query { a: Int } type Mutation { rate(stars: Int!, mood: Mood): Rating } type Rating { stars: Int } enum Mood { VERY_GOOD }';
const routes =
  'mutation Rate($stars: Int!, $mood: Mood) @route(post: "/rate", target: "api") { rate(stars: $stars, mood: $mood) { stars } }';
const service = (call) =>
  graphql({
    schema: buildSchema(sdl),
    source: call.json().query,
    variableValues: call.json().variables,
    rootValue: { rate: (args) => args },
  });
const fromFile = () => ({
  dir: writeProject({ 'api.graphql': sdl }),
  source: { graphql: true, schema: 'api.graphql' },
});

test('with no schema of its own, a route runs on a service that it has introspected', async () => {
  const { send, calls } = await startGateway({
    routes,
    service,
    source: { graphql: true, auth: { type: 'bearer', token: 'ours' } },
  });
  expect((await send('POST', '/rate', '<r><Stars>4</Stars><Mood>very good</Mood></r>')).json).toEqual({ stars: 4 });
  expect(calls.map(({ headers }) => headers.authorization)).toEqual(['Bearer ours', 'Bearer ours']);
  expect(calls[1].json()).toMatchObject({
    query: expect.not.stringContaining('@route'),
    variables: { stars: 4, mood: 'VERY_GOOD' },
  });
});

test('a schema in a file needs no call, and a bad payload makes none', async () => {
  const { send, calls } = await startGateway({ routes, service, ...fromFile() });
  expect([(await send('POST', '/rate', { stars: 'x' })).status, calls]).toEqual([422, []]);
});

test.each([
  [
    { data: { rate: null }, errors: [{ message: 'Rated already.', path: ['rate'], extensions: { code: 'CONFLICT' } }] },
    409,
  ],
  [respond(500, 'down'), 502],
])('the service’s failure %j is %i, and the write is not repeated', async (answer, status) => {
  const { send, calls } = await startGateway({ routes, service: () => answer, ...fromFile() });
  expect([(await send('POST', '/rate', { stars: 1 })).status, calls.length]).toEqual([status, 1]);
});

test('an operation is checked against the service’s schema at start', async () => {
  await expect(startGateway({ routes: routes.replace('{ stars }', '{ star }'), ...fromFile() })).rejects.toThrow(
    /Did you mean "stars"/,
  );
});

test('a service that will not give its schema is a mistake that names the way out', async () => {
  await expect(startGateway({ routes, source: { graphql: true } })).rejects.toThrow(/Save its SDL in a file/);
});
