import http from 'node:http';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import axios from 'axios';
import { contextWith, resolversWith, typeDefs } from './blog.mjs';

const client = axios.create({
  baseURL: process.env.UPSTREAM_URL,
  httpAgent: new http.Agent({ keepAlive: true }),
  proxy: false,
});
const get = async (path) => (await client.get(path)).data;

await startStandaloneServer(new ApolloServer({ typeDefs, resolvers: resolversWith(get) }), {
  listen: { port: Number(process.env.PORT), host: '127.0.0.1' },
  context: async () => contextWith(get),
});
