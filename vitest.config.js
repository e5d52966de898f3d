import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { FULL_RUN_ONLY, isFullRun } from './test/support/wanted.js';

if (!isFullRun) {
  process.stderr.write(
    'A quick run: servers get a cross-section, without chdb, a browser or kills. ESPALIER_TEST_ALL=1 runs it all.\n',
  );
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    exclude: isFullRun ? [] : FULL_RUN_ONLY,
    globalSetup: [
      'test/support/require-tests.js',
      'test/support/servers/postgres.js',
      'test/support/servers/clickhouse.js',
    ],
    // Files share their worker process. Loading DuckDB and warming up the package take longer than most files' tests.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    // A worker takes turns with its server or child process, so no core is held back. More workers are slower.
    maxWorkers: Math.min(8, availableParallelism()),
    // Every Node process that a test starts would parse these certificates, and tests connect to loopback only.
    env: { NODE_EXTRA_CA_CERTS: '' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests load the built package as Node does, so worker threads and speed are those that users get.
    server: { deps: { external: [/\/dist\//] } },
  },
});
