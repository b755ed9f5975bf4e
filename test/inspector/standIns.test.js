import { expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { serveProject, writeProject } from '../support/command.js';
import { findProgram } from '../support/programs.js';
import { startService } from '../support/service.js';

async function writeBooks() {
  const { url } = await startService(() => ({ title: 'Timber Bridges' }));
  return writeProject({
    'schema/a.graphql': `type Book { title: String }
      type Query { book(id: ID!): Book @rest(source: "api", get: "/books/{args.id}") }`,
    'datasources/api.js': `export default { baseUrl: '${url}' }`,
  });
}

async function stateAfterQuery(dir, flags) {
  const { data, send } = await serveProject(dir, { args: ['dev', ...flags] });
  await data('{ book(id: 1) { title } }');
  return (await send('GET', '/_trestle/state')).json;
}

test('a replayed call is shown with its reply, and is not taken for a skipped one', async () => {
  const dir = await writeBooks();
  expect((await stateAfterQuery(dir, ['--record', 'kept'])).standIns).toBe('Calls are recorded in kept.');
  const { standIns, traces } = await stateAfterQuery(dir, ['--replay', 'kept']);
  expect(standIns).toContain('the recordings in kept.');
  const [call] = traces.at(-1).calls;
  expect([call.skipped, call.status, JSON.parse(call.raw)]).toEqual([undefined, 200, { title: 'Timber Bridges' }]);
});

test.skipIf(!findProgram('chromium'))('the page names the sources that are mocked', async () => {
  const { url } = await serveProject(await writeBooks(), { args: ['dev', '--mock'] });
  const { page } = await openPage(url);
  expect(await page.innerText('#stand-ins:visible')).toBe('Mocked, with made-up values and no calls: api.');
});
