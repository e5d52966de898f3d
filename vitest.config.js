import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: ['test/support/servers/postgres.js', 'test/support/servers/clickhouse.js'],
    passWithNoTests: process.env.ESPALIER_TEST_ENGINES !== undefined,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests load the built package as Node does, so worker threads and speed are those that users get.
    server: { deps: { external: [/\/dist\//] } },
  },
});
