import { expect, test } from 'vitest';
import { connectFor, runRound, submit, summaryOf } from '../jobs/support.js';
import { scratchFile } from '../support/cli.js';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { select } from '../support/tables.js';
import { birds, createBirds, fixture, MODELS } from './format-1.js';

const nearly = (value) => (typeof value === 'number' ? expect.closeTo(value, 11) : value);

async function expectFrozenScores(db, { model, scoring, scores }) {
  await createBirds(db);
  await db.query(`CALL ${scoring}`);
  const expected = scores.map((score, index) => [index + 1, ...score.map(nearly)]);
  expect(await select(db, 'SELECT * FROM scores ORDER BY 1')).toEqual(expected);
  const loaded = await db.loadModel(model);
  expect(birds.map((bird) => loaded.predict(bird))).toEqual(scores.map(([prediction]) => prediction));
}

onEngines(['duckdb', 'postgres'], 'the tables of format 1', (context) => {
  test.each(MODELS)('a $algorithm model is listed and scores as it did when written', async (frozen) => {
    const { db } = context;
    await db.query(fixture('models.sql'));
    const listed = { MODELNAME: frozen.model, ALGORITHM: frozen.algorithm, OWNER: 'gardener' };
    expect((await db.listModels()).rows).toContainEqual(expect.objectContaining(listed));
    await expectFrozenScores(db, frozen);
  });

  test('models are dropped with all their tables', async () => {
    const { db } = context;
    await db.query(fixture('models.sql'));
    for (const { model } of MODELS) await db.dropModel({ model });
    expect([(await db.tables()).map(({ name }) => name), await db.modelNames()]).toEqual([['espalier_models'], []]);
  });
});

onEveryEngine('the documents of format 1', (context) => {
  test.each(MODELS)('a $algorithm model is imported and scores as it did when written', async (frozen) => {
    await context.db.importModel({ json: fixture(`${frozen.model}.json`) });
    await expectFrozenScores(context.db, frozen);
  });
});

onEngines(['duckdb'], 'the jobs of format 1', () => {
  test('a job runs, is planned again, and keeps its number', async () => {
    const file = scratchFile('jobs.duckdb');
    const db = await connectFor(file);
    await db.query(fixture('models.sql') + fixture('job.sql'));
    await createBirds(db);
    expect(summaryOf(await runRound(file))).toEqual(['1 completed']);
    expect(await select(db, 'SELECT class FROM nightly ORDER BY id')).toEqual(MODELS[0].scores.map(([sex]) => [sex]));
    const state = `SELECT NAME, STATUS, NEXT_DATE > BEGIN_TIME, CAST(NEXT_DATE AS TIME)
      FROM SYSTOOLS.ADMIN_TASK_LIST JOIN SYSTOOLS.ADMIN_TASK_STATUS USING (NAME)`;
    expect(await select(db, state)).toEqual([['DBMS_JOB_TASK_1', 'COMPLETE', true, '02:00:00']]);
    expect(await submit(db, 'SELECT 1')).toBe(2);
  });
});
