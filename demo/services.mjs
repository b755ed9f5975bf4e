import { startLegacyServer } from './legacy-server.mjs';
import { catalogRoutes } from './services/catalog.mjs';
import { inventoryOperations } from './services/inventory.mjs';
import { notificationsRoutes } from './services/notifications.mjs';
import { ordersRoutes } from './services/orders.mjs';
import { usersRoutes } from './services/users.mjs';
import { answerSoap } from './soap.mjs';

// `usualPort` is where the service's datasource looks when its variable is unset.
const SERVICES = [
  { name: 'users', variable: 'USERS_URL', usualPort: 4101, routes: usersRoutes },
  { name: 'catalog', variable: 'CATALOG_URL', usualPort: 4102, routes: catalogRoutes, basePath: '/api' },
  { name: 'orders', variable: 'ORDERS_URL', usualPort: 4103, routes: ordersRoutes },
  { name: 'notifications', variable: 'NOTIFICATIONS_URL', usualPort: 4104, routes: notificationsRoutes },
  { name: 'inventory', variable: 'INVENTORY_URL', usualPort: 4105, routes: inventoryOperations, answer: answerSoap },
];

/**
 * Starts the shop's services with fresh data, on free ports unless `usualPorts` is set. `latencyMs` delays every reply.
 * Gives `env` (the variables that the shop reads), `calls` (a live count by service), `resetCalls`, `stop(name)`
 * to take one service down, and `close`.
 */
export async function startServices({ latencyMs = 0, usualPorts = false } = {}) {
  const env = { STOREFRONT_WEBHOOK_SECRET: 'sample-secret' };
  const calls = {};
  const servers = new Map();
  const close = () => Promise.all([...servers.values()].map((server) => server.close()));
  const resetCalls = () => {
    for (const { name } of SERVICES) calls[name] = 0;
  };

  resetCalls();
  try {
    for (const { name, variable, usualPort, routes, answer, basePath = '' } of SERVICES) {
      const port = usualPorts ? usualPort : 0;
      const server = await startLegacyServer(routes(), { port, latencyMs, answer, onCall: () => calls[name]++ });
      servers.set(name, server);
      env[variable] = server.url + basePath;
    }
  } catch (error) {
    await close();
    throw error;
  }
  return { env, calls, resetCalls, stop: (name) => servers.get(name).close(), close };
}
