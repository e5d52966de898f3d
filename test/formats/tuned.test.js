import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { select } from '../support/tables.js';
import { createBirds, fixture } from './format-1.js';

onEveryEngine('a tuned model of format 1', (context) => {
  test('is imported with its trials', async () => {
    const { db } = context;
    await db.importModel({ json: fixture('tuned.json') });
    expect(await select(db, 'SELECT rank, modeltype, parameters, metric FROM tuned_trials ORDER BY rank')).toEqual([
      [1, 'REGBOOST', 'numtrees=2, maxdepth=2', 'rmse'],
      [2, 'REGBOOST', 'numtrees=2, maxdepth=3', 'rmse'],
    ]);
  });
});

onEngines(['duckdb'], 'a scoring view of format 1', (context) => {
  test('follows its model, which trains again with the keys that were given to it', async () => {
    const { db } = context;
    await createBirds(db);
    await db.importModel({ json: fixture('tuned.json') });
    await db.query(fixture('view.sql'));
    const { notices } = await db.retrain({ model: 'tuned', numtrees: 50, refresh: true });
    expect(notices).toContain('Refreshed the view live.');
    await db.regboost({ model: 'direct', intable: 'birds', id: 'id', target: 'mass', numtrees: 50, maxdepth: 2 });
    await db.predict({ model: 'direct', intable: 'birds', outtable: 'scores' });
    expect(await select(db, 'FROM live ORDER BY 1')).toEqual(await select(db, 'FROM scores ORDER BY 1'));
  });
});
