import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { failure, select } from '../support/tables.js';
import { birds, createBirds, fixture } from './format-1.js';

onEngines(['duckdb', 'postgres'], 'a stored model of a query, with no id', (context) => {
  test('scores as it did when written, and its query is not run for whoever loaded the tables', async () => {
    const { db } = context;
    await db.query(fixture('query.sql'));
    await createBirds(db);
    await db.query("CALL PREDICT('model=build, intable=birds, outtable=scores, keep=id')");
    const expected = birds.map(({ mass }, at) => [at + 1, mass > 4250 ? 'heavy' : 'light']);
    expect(await select(db, 'SELECT * FROM scores ORDER BY 1')).toEqual(expected);
    expect(await failure(db.query("CALL RETRAIN('model=build')"))).toMatchObject({ code: 'PERMISSION_DENIED' });
  });
});
