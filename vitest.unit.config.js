import { defineConfig } from 'vitest/config';

// Pure code, run from the source: no build, no engine and no server.
export default defineConfig({ test: { include: ['test/unit/**/*.test.js'], isolate: false } });
