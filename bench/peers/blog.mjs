// What the peers share. Each renames a reply's rows once, as they arrive, which is faster than a resolver for each field.
import DataLoader from 'dataloader';
import { Pool } from 'undici';

export const typeDefs = `
  type Query { user(id: ID!): User posts(count: Int = 100): [Post!]! }
  type User { id: ID! firstName: String lastName: String email: String isActive: Boolean }
  type Post { id: ID! title: String viewCount: Int isPublished: Boolean author: User writer: User }`;

export const toUser = (row) => ({
  id: String(row.user_id),
  firstName: row.first_name,
  lastName: row.last_name,
  email: row.email_address,
  isActive: row.is_active,
});

export const toPost = (row) => ({
  id: String(row.post_id),
  title: row.post_title,
  viewCount: row.view_count,
  isPublished: row.is_published,
  authorId: row.author_id,
});

const pool = new Pool(process.env.UPSTREAM_URL, { connections: 128 });
export const getWithUndici = async (path) => (await pool.request({ method: 'GET', path })).body.json();

export async function usersInOneCall(get, ids) {
  const rows = await get(`/users-by-id?${ids.map((id) => `id=${id}`).join('&')}`);
  const byId = new Map(rows.map((row) => [row.user_id, toUser(row)]));
  return ids.map((id) => byId.get(id) ?? null);
}

export const usersInSeparateCalls = (get, ids) => Promise.all(ids.map(async (id) => toUser(await get(`/users/${id}`))));

export const contextWith = (get) => ({
  authors: new DataLoader((ids) => usersInOneCall(get, ids)),
  writers: new DataLoader((ids) => usersInSeparateCalls(get, ids)),
});

export const resolversWith = (get) => ({
  Query: {
    user: async (_, { id }) => toUser(await get(`/users/${encodeURIComponent(id)}`)),
    posts: async (_, { count }) => (await get(`/posts/${count}`)).map(toPost),
  },
  Post: {
    author: (post, _, { authors }) => authors.load(post.authorId),
    writer: (post, _, { writers }) => writers.load(post.authorId),
  },
});
