import { once } from 'node:events';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli.js';
import { describeEach } from '../support/engines.js';
import { randomFrom, seed } from '../support/fuzz.js';
import { PATIENCE, SCRIPTS } from './scripts.js';
import { harmEachStep, openSite, sturdyEngines } from './site.js';

const END = "SELECT 'returned' AS fate";

/** Runs a call in the command, and kills that `delay` milliseconds after the call has begun. */
async function run(target, call, delay) {
  const { child, finished } = startCli(['--db', target, '--format', 'json', '-c', 'SELECT 1', '-c', call, '-c', END]);
  await Promise.race([once(child.stdout, 'data'), finished]);
  const start = performance.now();
  const timer = delay === undefined ? undefined : setTimeout(() => child.kill('SIGKILL'), delay);
  const { stdout, stderr } = await finished;
  clearTimeout(timer);
  expect(stderr).not.toContain('error');
  return { took: performance.now() - start, returned: stdout.includes('returned') };
}

describeEach(sturdyEngines, 'a killed command on $name', (engine) => {
  test.each(SCRIPTS)('leaves the old state or the new, at any moment of $calls', PATIENCE, async (script) => {
    const site = await openSite(engine);
    const random = randomFrom(seed);
    // Calls write last, so late moments are drawn more often. They run on into the closing of the database.
    const moments = [0.1];
    const moment = () => moments.pop() ?? Math.sqrt(random());
    const left = await harmEachStep(site, script, {
      rehearse: (call) => run(site.target, call),
      harm: async (call, { took }) => (await run(site.target, call, took * moment())).returned,
    });
    expect(left.before, 'kills inside a call').toBeGreaterThan(0);
  });
});
