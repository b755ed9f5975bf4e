import { GatewayError } from '../errors/GatewayError.js';
import { messageOf } from '../errors/ValueError.js';
import { writeJson } from '../formats/json.js';
import { loadProject, type Project } from '../project/loadProject.js';
import { subscriptionsOf } from '../queues/consumers.js';
import type { DeadLetter, DeadLetters, Verdict } from '../queues/DeadLetters.js';
import { openJobQueue } from '../queues/jobQueue.js';
import { createLog } from '../telemetry/log.js';
import { CommandError } from './CommandError.js';

/** Each place where this project keeps dead letters, with the way to open it. */
function placesOf(project: Project): [name: string, open: () => Promise<DeadLetters>][] {
  const log = createLog('silent', (line) => line);
  const { redis } = project.settings;
  const queues = subscriptionsOf({ ...project, log }).map(
    ({ address, broker, queue }): [string, () => Promise<DeadLetters>] => [address, () => broker.deadLetters(queue)],
  );
  return redis ? [['Redis', () => openJobQueue(redis, log)], ...queues] : queues;
}

async function review(dir: string, judge: (letter: DeadLetter) => Verdict): Promise<void> {
  const places = placesOf(await loadProject({ dir }));
  if (places.length === 0)
    throw new CommandError('this project has no redis and no @consume, so it keeps no dead letters.');
  const unread: string[] = [];
  for (const [name, open] of places) {
    try {
      const letters = await open();
      await letters.review(judge).finally(() => letters.close());
    } catch (error) {
      unread.push(`${name}: ${error instanceof GatewayError ? 'unreachable' : messageOf(error)}`);
    }
  }
  if (unread.length > 0) throw new CommandError(`some dead letters could not be read. ${unread.join('; ')}.`);
}

export async function listDeadLetters({ dir }: { dir: string }): Promise<void> {
  let count = 0;
  await review(dir, (letter) => {
    count++;
    console.log(writeJson(letter));
    return 'keep';
  });
  console.error(`${count} dead letter${count === 1 ? '' : 's'}.`);
}

export async function settleDeadLetters(
  verdict: 'retry' | 'drop',
  ids: string[],
  { dir, all = false }: { dir: string; all?: boolean },
): Promise<void> {
  if (all === ids.length > 0) throw new CommandError(`give the ids to ${verdict}, or --all.`, 2);
  const unseen = new Set(ids);
  let count = 0;
  await review(dir, ({ id }) => {
    if (!all && !unseen.delete(id)) return 'keep';
    count++;
    return verdict;
  });
  console.error(`${count} ${verdict === 'retry' ? 'queued again' : 'dropped'}.`);
  if (unseen.size > 0) throw new CommandError(`no dead letter has the id ${[...unseen].join(', ')}.`);
}
