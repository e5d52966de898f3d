import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests load the built package as Node does, so worker threads and speed are those that users get.
    server: { deps: { external: [/\/dist\//] } },
  },
});
