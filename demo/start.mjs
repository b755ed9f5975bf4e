// `npm start`: the shop's legacy services, and the gateway in front of them.
import { fileURLToPath } from 'node:url';
import { createGateway } from 'trestle-gateway';
import { startServices } from './services.mjs';

const SAMPLE = '{ user(id: 1) { fullName totalSpent orders(limit: 2) { status total lines { product { name } } } } }';

const port = process.env.PORT || '4000';
if (!/^\d+$/.test(port) || Number(port) > 65535) {
  console.error(`PORT must be a number from 0 to 65535, not ${JSON.stringify(port)}.`);
  process.exit(2);
}

const services = await startServices();
Object.assign(process.env, services.env);
let gateway;
let stopping;

async function closeAll() {
  // The gateway goes first, since the requests it is finishing still need the services.
  await gateway?.close();
  await services.close();
}

// Ctrl-C arrives twice under npm: from the terminal, and forwarded.
function stop() {
  stopping ??= closeAll();
  return stopping;
}

try {
  gateway = await createGateway({ dir: fileURLToPath(new URL('..', import.meta.url)) });
  const { url } = await gateway.listen({ port: Number(port), host: process.env.HOST || '127.0.0.1' });
  process.on('SIGINT', stop).on('SIGTERM', stop);
  const endpoint = new URL('/graphql', url);
  console.error(`The shop is ready at ${endpoint}

Try a query that joins three services:

  curl ${endpoint} -H 'content-type: application/json' -d '${JSON.stringify({ query: SAMPLE })}'

demo/dashboard.graphql and demo/product-page.graphql hold larger ones. Ctrl-C stops everything.`);
} catch (error) {
  console.error(error.code === 'EADDRINUSE' ? `Port ${port} is in use. Set PORT to another.` : error.message);
  process.exitCode = 1;
  await stop();
}
