import { serveProject, writeProject } from '../support/command.js';
import { respond, startService } from '../support/service.js';

export const MARKUP = '<img src=x onerror="document.title=1">';

export const SCHEMA = `type Query {
    posts: [Post] @rest(source: "api", get: "/posts", ttl: 60)
    broken: Int @rest(source: "api", get: "/broken")
  }
  type Mutation { addPost(title: String!, stars: Int): Boolean @rest(source: "api", post: "/posts") }
  type Post {
    title: String @from(path: "post_title")
    renamed: String
    author: User @rest(source: "api", get: "/users?id={keys}", batch: { key: "{parent.by}", match: "id" })
  }
  type User { fullName: String }`;

export async function startDev(schema = SCHEMA) {
  const { url, calls } = await startService(({ path }) => {
    if (path === '/posts') return [1, 2].map((by) => ({ post_title: MARKUP, by }));
    if (path === '/broken') return respond(418, 'inner workings, with the key open-sesame');
    return calls.filter((call) => call.path === path).length === 1 ? respond(503) : [{ id: 2, full_name: 'Second' }];
  });
  const dir = writeProject({
    'schema/a.graphql': schema,
    'datasources/api.js': `export default { baseUrl: '${url}', auth: { type: 'bearer', token: 'open-sesame' } }`,
    'first.graphql': '{ posts { title renamed author { fullName } } }',
  });
  return { dir, ...(await serveProject(dir, { args: ['dev', '--query', 'first.graphql'] })) };
}
