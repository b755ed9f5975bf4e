import type { Gateway, GatewayOptions } from './Gateway.js';

/** Loads a project and gives its gateway, or rejects with a `ProjectError` that lists every mistake. */
export async function createGateway(options: GatewayOptions = {}): Promise<Gateway> {
  // On first use, so that importing `defineSource` does not load a server.
  const [{ loadProject }, { startGateway }] = await Promise.all([
    import('../project/loadProject.js'),
    import('./startGateway.js'),
  ]);
  return (await startGateway(await loadProject(options), { logStream: options.logStream })).gateway;
}
