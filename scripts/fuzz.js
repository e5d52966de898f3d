// Runs the fuzzers and the tests that kill, starve and cut off the command, for longer and from a new seed.
// Usage: npm run fuzz -- [--runs N] [--seed N] [part of a test file's path]...
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '6000' }, seed: { type: 'string', default: `${randomInt(2 ** 30)}` } },
});
const { runs, seed } = values;
if (!/^[1-9]\d*$/.test(runs) || !/^\d+$/.test(seed)) {
  console.error('--runs takes a whole number above 0, and --seed a whole number.');
  process.exit(2);
}

console.log(`To repeat this search: npm run fuzz -- ${['--runs', runs, '--seed', seed, ...positionals].join(' ')}`);
const vitest = fileURLToPath(new URL('../node_modules/vitest/vitest.mjs', import.meta.url));
const files = positionals.length > 0 ? positionals : ['test/fuzz', 'test/reliability'];
const { status } = spawnSync(process.execPath, [vitest, 'run', '--testTimeout=0', ...files], {
  cwd: new URL('..', import.meta.url),
  env: { ...process.env, ESPALIER_TEST_ALL: '1', ESPALIER_FUZZ_RUNS: runs, ESPALIER_FUZZ_SEED: seed },
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
