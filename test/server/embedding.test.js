import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import express from 'express';
import fastify from 'fastify';
import { GraphQLError } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { createGateway } from '../../src/index.ts';
import { connect, errorCodes } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { until } from '../support/servers.js';
import { subscribe } from '../support/subscribers.js';

const project = {
  schema:
    'type Query { user: User } type User { name: String } type Mutation { echo(text: String): String } type Subscription { tick: Int @subscribe(topic: "t") }',
  resolvers: { Query: { user: () => ({ name: 'a' }) }, Mutation: { echo: (_, { text }) => text } },
  routes: 'mutation Echo($text: String) @route(post: "/echo", verify: "own") { echo(text: $text) }',
  config: { webhooks: { own: { scheme: 'hmac', secret: 'sesame' } }, logLevel: 'silent' },
};

const HOSTS = {
  async Express(gateway) {
    const server = express()
      .use(gateway.handler)
      .get('/own', (_, response) => response.json('own'))
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
    return server;
  },
  async Fastify(gateway) {
    const app = fastify().get('/own', async () => '"own"');
    app.addHook('onRequest', (request, reply, next) => gateway.handler(request.raw, reply.raw, next));
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
};

async function host(mount) {
  const gateway = await createGateway(project);
  const server = (await mount(gateway)).on('upgrade', gateway.upgrade);
  onTestFinished(() => gateway.close().then(() => server.close().closeAllConnections()));
  return connect(`http://127.0.0.1:${server.address().port}`);
}

test.each(Object.keys(HOSTS))(
  "in %s, GraphQL, signed routes, WebSockets and the host's own routes all work",
  async (name) => {
    const { url, data, send } = await host(HOSTS[name]);
    const body = '{ "text": "hi" }';
    const headers = {
      'content-type': 'application/json',
      'x-signature': createHmac('sha256', 'sesame').update(body).digest('hex'),
    };
    expect([
      await data('{ user { name } }'),
      (await send('POST', '/echo', body, headers)).json,
      (await send('GET', '/own')).text,
    ]).toEqual([{ user: { name: 'a' } }, 'hi', '"own"']);
    const heard = subscribe('graphql-ws', url, '{ user { name } }');
    await until(() => expect(heard.results).toEqual([{ data: { user: { name: 'a' } } }]));
  },
);

test('in Express, it can be mounted at /graphql behind a JSON parser', async () => {
  const { data } = await host(async ({ handler }) => {
    const server = express().use(express.json()).use('/graphql', handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    return server;
  });
  expect(await data('{ user { name } }')).toEqual({ user: { name: 'a' } });
});

test('a plugin sees every field of a repeated query, and can refuse an operation on any transport', async () => {
  const fields = [];
  const plugin = {
    requestDidStart: async () => ({
      async didResolveOperation({ operationName }) {
        if (operationName === 'Banned') throw new GraphQLError('No.', { extensions: { code: 'FORBIDDEN' } });
      },
      executionDidStart: async () => ({ willResolveField: ({ info }) => void fields.push(info.fieldName) }),
    }),
  };
  const { url, data, graphql } = await startGateway({ ...project, config: { ...project.config, plugins: [plugin] } });
  for (let count = 0; count < 6; count++) await data('{ user { name } }');
  expect(fields).toEqual(Array(6).fill(['user', 'name']).flat());
  expect(errorCodes(await graphql('query Banned { user { name } }'))).toEqual(['FORBIDDEN']);
  const heard = subscribe('graphql-ws', url, 'subscription Banned { tick }');
  await until(() => expect(heard.end).toMatchObject([{ message: 'No.' }]));
});
