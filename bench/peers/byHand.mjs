// The four answers with no GraphQL. With THROUGH_APOLLO they pass through Apollo Server, which shows what that costs.
import http from 'node:http';
import { getWithUndici as get, toPost, toUser, typeDefs, usersInOneCall, usersInSeparateCalls } from './blog.mjs';

async function posts(key, fetchUsers) {
  const rows = (await get('/posts/100')).map(toPost);
  const ids = key ? [...new Set(rows.map(({ authorId }) => authorId))] : [];
  const users = new Map(key && (await fetchUsers(get, ids)).map((user, index) => [ids[index], user]));
  for (const row of rows) {
    if (key) row[key] = users.get(row.authorId);
    row.authorId = undefined;
  }
  return { posts: rows };
}

const ANSWERS = {
  One: async ({ id }) => ({ user: toUser(await get(`/users/${encodeURIComponent(id)}`)) }),
  List: () => posts(),
  Batched: () => posts('author', usersInOneCall),
  Separate: () => posts('writer', usersInSeparateCalls),
};
const execute = async ({ query, variables }) => ({ data: await ANSWERS[/\w+ (\w+)/.exec(query)[1]](variables) });

async function throughApollo() {
  const { ApolloServer, HeaderMap } = await import('@apollo/server');
  const { ApolloServerPluginCacheControlDisabled } = await import('@apollo/server/plugin/disabled');
  const apiSchema = (await import('graphql')).buildSchema(typeDefs);
  const gateway = {
    onSchemaLoadOrUpdate(notify) {
      notify({ apiSchema, coreSupergraphSdl: '' });
      return () => {};
    },
    load: async () => ({ executor: ({ request }) => execute(request) }),
    stop: async () => {},
  };
  // The same short way through Apollo that Trestle takes.
  const early = {
    responseForOperation: async ({ request, response }) => ({
      http: response.http,
      body: { kind: 'single', singleResult: await execute(request) },
    }),
  };
  const plugins = [ApolloServerPluginCacheControlDisabled(), { requestDidStart: async () => early }];
  const apollo = new ApolloServer({ gateway, plugins, dangerouslyDisableValidation: true });
  await apollo.start();
  return async (body, { method, headers }) => {
    const httpGraphQLRequest = { method, body, search: '', headers: new HeaderMap(Object.entries(headers)) };
    return (await apollo.executeHTTPGraphQLRequest({ httpGraphQLRequest, context: async () => ({}) })).body.string;
  };
}

const answer = process.env.THROUGH_APOLLO ? await throughApollo() : async (body) => JSON.stringify(await execute(body));
http
  .createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', async () => {
      const text = await answer(JSON.parse(Buffer.concat(chunks)), request);
      response
        .writeHead(200, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) })
        .end(text);
    });
  })
  .listen(Number(process.env.PORT), '127.0.0.1');
