import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { describeEach } from '../support/engines.js';
import { randomFrom, seed } from '../support/fuzz.js';
import { startProxy } from './proxy.js';
import { PATIENCE, SCRIPTS } from './scripts.js';
import { harmEachStep, openSite, sturdyEngines } from './site.js';

/** The sendings at the end of a call, among which it commits. */
const ENDING = { postgres: 3, clickhouse: 16 };

function urlThrough(proxy, { target, database }) {
  const url = new URL(target);
  url.host = proxy.address;
  if (url.searchParams.has('cluster')) url.searchParams.set('nodes', database.addresses.with(0, proxy.address).join());
  return url.href;
}

describeEach(
  sturdyEngines.filter(({ kind }) => kind in ENDING),
  'a dropped connection to $name',
  (engine) => {
    test.each(SCRIPTS)(
      'in $calls leaves the old state or the new, and an error that says so',
      PATIENCE,
      async (script) => {
        const site = await openSite(engine);
        const proxy = await startProxy(new URL(site.target));
        const random = randomFrom(seed);
        async function run(call, cut) {
          const plan = proxy.plan(cut);
          const result = await runCli(['--db', urlThrough(proxy, site), '--quiet', '-c', call]);
          return { ...result, sent: plan.sent };
        }
        let round = 0;
        const left = await harmEachStep(site, script, {
          rehearse: run,
          async harm(call, { sent }) {
            const span = round++ % 2 === 0 ? sent : ENDING[engine.kind];
            const cut = { at: sent - Math.floor(random() * span), delivered: random() < 0.5, lasting: random() < 0.5 };
            const { status, stderr } = await run(call, cut);
            const expected = status === 0 ? /^$/ : /^error CONNECTION_(CLOSED|FAILED) /;
            expect(stderr, `${call}, ${JSON.stringify(cut)}`).toMatch(expected);
            return status === 0;
          },
        });
        expect(left.before, 'connections dropped inside a call').toBeGreaterThan(0);
      },
    );
  },
);
