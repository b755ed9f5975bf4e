import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { openPage } from './support/browser.js';
import { findProgram } from './support/programs.js';
import { respond, startService } from './support/service.js';

test.skipIf(!findProgram('chromium'))(
  'trestle-gateway/convert bundles with no Node built-ins, and runs in a browser',
  { timeout: 90_000 },
  async () => {
    const { outputFiles } = await build({
      stdin: {
        contents: "export * from 'trestle-gateway/convert';",
        resolveDir: fileURLToPath(new URL('..', import.meta.url)),
      },
      bundle: true,
      write: false,
      platform: 'browser',
      globalName: 'trestle',
    });
    // Pages served over plain HTTP have no crypto.randomUUID.
    const html =
      '<meta charset="utf-8"><link rel="icon" href="data:,"><script>delete Crypto.prototype.randomUUID</script><script src="/a.js"></script>';
    const { url } = await startService(({ path }) =>
      path === '/'
        ? respond(200, html, { 'content-type': 'text/html' })
        : respond(200, outputFiles[0].text, { 'content-type': 'text/javascript' }),
    );
    const { page, troubles } = await openPage(url);
    const files = {
      'a.csv': 'Name;Price\nCafé;12,50\n',
      'a.xml': '<p><name>Café</name><price>12.5</price></p>',
      'a.yaml': 'name: Café\nprice: 12.5',
      'a.json': '{"name":"Café","price":12.5}',
    };
    const variables = await page.evaluate(async (files) => {
      const schema = 'type Mutation { add(name: String!, price: Float!): ID }';
      const converting = Object.entries(files).map(([name, text]) =>
        globalThis.trestle.convertPayload(new File([text], name), { schema }),
      );
      return (await Promise.all(converting)).map(({ operations }) => operations[0].variables);
    }, files);
    expect([variables, troubles]).toEqual([Array(4).fill({ name: 'Café', price: 12.5 }), []]);
  },
);
