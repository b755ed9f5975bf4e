import { expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { writeProject } from '../support/command.js';
import { findProgram } from '../support/programs.js';
import { until } from '../support/servers.js';
import { MARKUP, startDev } from './project.js';

test.skipIf(!findProgram('chromium'))(
  'the inspector runs a query, and shows its calls, conversions, drift and mistakes as text',
  { timeout: 90_000 },
  async () => {
    const { url, dir } = await startDev();
    const { page, troubles } = await openPage(url);
    const shows = (selector, text) => until(async () => expect(await page.innerText(selector)).toMatch(text));

    await page.click('.graphiql-execute-button');
    await shows('#summary', /^Cost 20 of 20000 · 2 calls/);
    await shows('#calls', /batch of 2\s*1 retry/);
    await shows('#detail', /"post_title": "<img[\s\S]*"title": "<img/);
    await page.click('.call:nth-child(2)');
    await shows('#detail', /"full_name": "Second"[\s\S]*"posts.1.author": \{\s*"fullName": "Second"/);
    await page.click('.graphiql-execute-button');
    await shows('#calls', /cache hit/);

    await page.click('nav [value=drift]');
    await shows('#warnings', /Post.renamed\s+api\s+missing_key/);

    await page.click('nav [value=convert]');
    await page.fill('#payload', JSON.stringify({ title: MARKUP, stars: '5', extra: 1 }));
    await shows('#converted', /addPost\(title: \$title[\s\S]*"title": "<img[\s\S]*"stars": 5[\s\S]*extra/);
    await page.fill('#payload', `title,stars\na,1\nb,<b>x</b>`);
    await shows('#converted', /row 2, "stars": "<b>x<\/b>" is not a whole number/);

    writeProject({ 'schema/b.graphql': 'type Oops {' }, dir);
    await shows('#error', /schema\/b.graphql:1/);
    expect([await page.locator('img').count(), await page.title(), troubles]).toEqual([0, 'Trestle inspector', []]);
  },
);
