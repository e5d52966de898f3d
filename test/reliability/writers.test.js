import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { MODULES } from '../../dist/routines/index.js';
import { connect } from '../../dist/src/index.js';
import { describeEach } from '../support/engines.js';
import { PATIENCE, SCRIPTS } from './scripts.js';
import { harmEachStep, openSite, stateOf, sturdyEngines } from './site.js';
import { chosenWriters, scriptOf, WRITERS } from './writers.js';

test('every routine with a table to write is in some script', () => {
  const scripted = SCRIPTS.flatMap(({ steps }) => Object.values(steps).map((call) => /^CALL (\w+)/.exec(call)[1]));
  const writing = MODULES.find(({ name }) => name === 'IDAX').routines.filter(
    ({ parameters = {} }) => 'outtable' in parameters || 'replace' in parameters,
  );
  expect(writing.length).toBeGreaterThan(50);
  expect(writing.map(({ name }) => name).filter((name) => ![...scripted, ...WRITERS].includes(name))).toEqual([]);
});

describeEach(
  sturdyEngines.filter(({ kind }) => kind === 'duckdb'),
  'undisturbed on $name',
  (engine) => {
    test('each of those calls changes the database, and in the same way every time', async () => {
      const site = await openSite(engine);
      const script = scriptOf(WRITERS);
      await site.use(async (db) => {
        const runAll = async () => {
          for (const call of Object.values(script.steps)) await db.query(call);
          return stateOf(db);
        };
        await script.setUp(db);
        const [before, after] = [await stateOf(db), await runAll()];
        const changed = Object.keys({ ...before, ...after }).filter(
          (key) => !isDeepStrictEqual(before[key], after[key]),
        );
        expect(WRITERS.filter((_, at) => !changed.some((key) => key.startsWith(`made${at}x`)))).toEqual([]);
        await script.undo(db);
        expect([await stateOf(db), await runAll()]).toEqual([before, after]);
      });
    });
  },
);

describeEach(sturdyEngines, 'two sessions on $name', (engine) => {
  test('that make the same call at once leave what one call does, or fail with a known error', PATIENCE, async () => {
    const site = await openSite(engine);
    const alone = async (call) => site.use((db) => db.query(call));
    // These two add to a table that exists, so a second call rightly leaves more.
    const routines = chosenWriters().filter((name) => !['RANDOM_SAMPLE', 'APPLY_DISC'].includes(name));
    const left = await harmEachStep(site, scriptOf(routines), {
      rehearse: alone,
      async harm(call) {
        const sessions = await Promise.all([connect(site.target), connect(site.target)]);
        const outcomes = await Promise.allSettled(sessions.map((db) => db.query(call)));
        await Promise.all(sessions.map((db) => db.close()));
        for (const { reason } of outcomes)
          expect(reason?.code ?? 'none', `${call}: ${reason}`).not.toBe('INTERNAL_ERROR');
        return outcomes.some(({ status }) => status === 'fulfilled');
      },
    });
    expect(left.after).toBeGreaterThan(0);
  });
});
