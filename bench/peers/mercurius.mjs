import fastify from 'fastify';
import mercurius from 'mercurius';
import { contextWith, getWithUndici, resolversWith, typeDefs } from './blog.mjs';

await fastify()
  .register(mercurius, {
    schema: typeDefs,
    resolvers: resolversWith(getWithUndici),
    context: () => contextWith(getWithUndici),
    jit: 1,
  })
  .listen({ port: Number(process.env.PORT), host: '127.0.0.1' });
