import { setTimeout as sleep } from 'node:timers/promises';
import { runCommand, writeProject } from '../support/command.js';
import { respond, startService } from '../support/service.js';

/** A project that pays through a service, which fails for ids that start with "bad" until it is mended. */
export async function paymentsProject(routes, config) {
  const state = { mended: false, paid: new Set() };
  const service = await startService(async ({ path }) => {
    const id = path.slice(1);
    await sleep(10);
    if (id.startsWith('bad') && !state.mended) return respond(500);
    state.paid.add(id);
    return {};
  });
  const dir = writeProject({
    'schema/a.graphql': `type Mutation { pay(id: ID!, cents: BigInt): JSON @requiresScopes(scopes: [["pay"]]) @rest(source: "api", post: "/{args.id}", body: { cents: "{args.cents}" }) }`,
    'routes/a.graphql': `mutation Pay($id: ID!, $cents: BigInt) ${routes} { pay(id: $id, cents: $cents) }`,
    'datasources/api.mjs': `export default { baseUrl: '${service.url}', breaker: false };`,
    'trestle.config.mjs': `export default ${JSON.stringify({ queues: { attempts: 3, backoffMs: 20 }, logLevel: 'error', ...config })};`,
  });
  async function deadLetters() {
    const { status, stdout, stderr } = await runCommand(dir, ['dead-letters', 'list']);
    if (status !== 0) throw new Error(stderr);
    return stdout
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  }
  return { dir, state, calls: service.calls, deadLetters };
}

/** One in fifty can never be paid. */
export const thousandIds = () => Array.from({ length: 1000 }, (_, n) => (n % 50 === 0 ? `bad${n}` : `ok${n}`));
