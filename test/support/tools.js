import { spawnSync } from 'node:child_process';

/**
 * Whether tests that need an outside tool can be registered. If `found` is false, this says what is left out and how
 * to get the tool. With ESPALIER_TEST_STRICT=1, as in CI, it throws instead.
 */
export function hasTool({ name, found, tests, install }) {
  if (found) return true;
  if (process.env.ESPALIER_TEST_STRICT === '1') {
    throw new Error(`${name} is needed for ${tests}, and ESPALIER_TEST_STRICT is set. To get it: ${install}`);
  }
  // Written directly, since the runner drops console output of a file that ends up with no tests.
  process.stderr.write(`Left out: ${tests}, as ${name} was not found. To get it: ${install}\n`);
  return false;
}

/** Whether a program exists and exits with status 0. */
export const runs = (program, ...args) => spawnSync(program, args, { stdio: 'ignore' }).status === 0;
