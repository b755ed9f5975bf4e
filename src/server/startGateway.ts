import { RequestContext } from '../graph/Context.js';
import { requestId } from '../graph/Visit.js';
import type { Project } from '../project/loadProject.js';
import { startApollo } from './apollo.js';
import { type EngineOptions, startEngine } from './Engine.js';
import type { Gateway } from './Gateway.js';
import { createHandler } from './handler.js';
import { type Listener, listen } from './listen.js';

export async function startGateway(project: Project, options: EngineOptions = {}): Promise<Gateway> {
  const engine = await startEngine(project, options);
  const { executor } = engine;
  const apollo = await startApollo(executor, project.settings);
  const handler = createHandler(engine, apollo);
  const listeners: Listener[] = [];
  let closed: Promise<void> | undefined;

  async function close(): Promise<void> {
    await Promise.all(listeners.map((listener) => listener.close(25_000)));
    await apollo.stop();
    await engine.close();
  }

  return {
    schema: project.graph.schema,
    handler,
    async listen({ port, host } = {}) {
      const listener = await listen(handler, port, host);
      listeners.push(listener);
      return { url: listener.url, port: listener.port };
    },
    async execute({ headers: given, ...request }) {
      const headers = Object.fromEntries(new Headers(given));
      return JSON.parse(
        JSON.stringify(await executor.execute(request, new RequestContext({ id: requestId(headers), headers }))),
      );
    },
    close() {
      closed ??= close();
      return closed;
    },
  };
}
