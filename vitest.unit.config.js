import { defineConfig } from 'vitest/config';

// Pure code, run from the source: no build, no engine and no server. `npm test` runs these files too.
export default defineConfig({
  test: {
    include: ['test/unit/**/*.test.js'],
    globalSetup: ['test/support/require-tests.js'],
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    // No test is about speed, so a busy machine must not fail one.
    testTimeout: 60_000,
  },
});
