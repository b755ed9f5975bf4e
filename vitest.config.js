import { createRequire } from 'node:module';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Vite would give src/ the ES build of graphql while Node gives its dependants the CommonJS one.
  resolve: { alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }] },
  test: {
    globalSetup: 'test/support/programs.js',
    include: ['test/**/*.test.js'],
    testTimeout: 30_000,
    hookTimeout: 60_000,
  },
});
