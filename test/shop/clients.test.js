import { createHash } from 'node:crypto';
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as operations from '@graphql-codegen/typescript-operations';
import { Client, fetchExchange } from '@urql/core';
import UploadHttpLink from 'apollo-upload-client/UploadHttpLink.mjs';
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../support/servers.js';
import { CLIENTS, untilSubscribed } from '../support/subscribers.js';
import { demoOperation, startShop } from './shop.js';

const USER = gql`query User($id: ID!) { user(id: $id) { id fullName } }`;
const STATUS = gql`subscription { orderStatus(id: 1001) { id status customer { fullName } } }`;
const PHOTO = gql`mutation ($photo: Upload!) { setProductPhoto(id: "P001", photo: $photo) }`;
const PREFLIGHT = { 'apollo-require-preflight': 'true' };
const apollo = (...links) => new ApolloClient({ link: ApolloLink.from(links), cache: new InMemoryCache() });
const nameOf = async (client, id) => (await client.query({ query: USER, variables: { id } })).data.user.fullName;

function spying(sent) {
  return (url, options) => {
    sent.push(`${options.method} ${/fullName/.test(url + options.body) ? 'with' : 'without'} the query`);
    return fetch(url, options);
  };
}

test('Apollo Client: a persisted query is sent whole once, and by GET after that', async () => {
  const [{ url }, sent] = [await startShop(), []];
  const client = apollo(
    new PersistedQueryLink({
      sha256: (text) => createHash('sha256').update(text).digest('hex'),
      useGETForHashedQueries: true,
    }),
    new HttpLink({ uri: `${url}/graphql`, fetch: spying(sent) }),
  );
  expect([await nameOf(client, 1), await nameOf(client, 2)]).toEqual(['Customer No. 1', 'Customer No. 2']);
  expect(sent).toEqual(['GET without the query', 'POST with the query', 'GET without the query']);
});

test('Apollo Client: a batch is one request, whose operations fail alone, up to the cap', async () => {
  const [{ url }, sent] = [await startShop(), []];
  const client = apollo(new BatchHttpLink({ uri: `${url}/graphql`, fetch: spying(sent), batchMax: 21 }));
  const settled = await Promise.allSettled([
    nameOf(client, 1),
    client.query({ query: gql`{ nothing }` }),
    nameOf(client, 2),
  ]);
  expect([sent.length, ...settled.map(({ value, reason }) => value ?? reason.message)]).toEqual([
    1,
    'Customer No. 1',
    expect.stringContaining('Cannot query field'),
    'Customer No. 2',
  ]);
  await expect(Promise.all(Array.from({ length: 21 }, (_, id) => nameOf(client, id + 3)))).rejects.toMatchObject({
    bodyText: expect.stringContaining('limits.batchOperations'),
  });
});

test('Apollo Client: a subscription follows an order, and a file is uploaded', async () => {
  const shop = await startShop();
  const [socket, statuses] = [CLIENTS['graphql-ws'](shop.url), []];
  const following = apollo(new GraphQLWsLink(socket))
    .subscribe({ query: STATUS })
    .subscribe(({ data }) => statuses.push(data?.orderStatus));
  onTestFinished(() => following.unsubscribe());
  await untilSubscribed(shop, 1);
  await shop.send('POST', '/orders/1001/status', { status: 30 });
  await until(() => expect(statuses).toMatchObject([{ status: 'SHIPPED', customer: { fullName: 'Customer No. 1' } }]));

  const uploading = apollo(new UploadHttpLink({ uri: `${shop.url}/graphql`, headers: PREFLIGHT }));
  const { data } = await uploading.mutate({ mutation: PHOTO, variables: { photo: new File(['12345'], 'a.png') } });
  expect(data).toEqual({ setProductPhoto: 5 });
});

test('urql: a query by GET, a mutation and a subscription over SSE', async () => {
  const shop = await startShop();
  const client = new Client({
    url: `${shop.url}/graphql`,
    exchanges: [fetchExchange],
    fetchSubscriptions: true,
  });
  const { data, error } = await client.query(demoOperation('dashboard'), {});
  expect([error?.message, data?.user.orders.length]).toEqual([undefined, 5]);
  const statuses = [];
  onTestFinished(
    client.subscription(STATUS, {}).subscribe(({ data }) => statuses.push(data?.orderStatus.status)).unsubscribe,
  );
  await untilSubscribed(shop, 1);
  await client.mutation('mutation { setOrderStatus(id: 1001, status: PAID) { id } }', {});
  await until(() => expect(statuses).toEqual(['PAID']));
});

test("GraphQL Code Generator types an app's query from introspection", async () => {
  const schema = buildClientSchema(await (await startShop()).data(getIntrospectionQuery()));
  const types = await codegen({
    filename: 'app.ts',
    schema: parse(printSchema(schema)),
    documents: [{ document: parse(demoOperation('dashboard')) }],
    pluginMap: { typescript, operations },
    plugins: [{ typescript: {} }, { operations: {} }],
    config: { skipTypename: true },
  });
  expect(types).toMatch(/type DashboardQuery = \{ user\?: \{ id: string, fullName: string.*status: OrderStatus/);
});
