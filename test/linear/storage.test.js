import fc from 'fast-check';
import { expect, test } from 'vitest';
import { predicted } from '../ensembles/scored-rows.js';
import { onEngines } from '../support/engines.js';
import { numRuns, seed } from '../support/fuzz.js';
import { documentEdits, mutated, orRefusal } from '../support/mutations.js';
import { failure, select } from '../support/tables.js';
import { createFresh, MULTINOMIAL, REGRESSION, storeModel, WORDS } from './given-models.js';

const REGRESSION_DAMAGE = [
  ['DELETE FROM m_model WHERE var_id = 1', 'exactly one row for x'],
  ['DELETE FROM m_model WHERE var_id = -1', 'as many terms as _PARAMS says'],
  ["UPDATE m_model SET level_name = 'other' WHERE var_id = 3", 'exactly one row for rate=0.1'],
  ["UPDATE m_model SET value = 'nan'", 'the VALUE of x is not a number'],
  ['INSERT INTO m_model (var_id, level_id) VALUES (9, 1)', 'a row that is for no input'],
  ['UPDATE m_columns SET mean = NULL', 'the MEAN of x is not a number'],
  ["DELETE FROM m_columns WHERE columnname = 'x'", 'the inputs in _COLUMNS are not numbered from 1'],
  ['DELETE FROM m_levels WHERE level_id = 3', 'do not add up to 1'],
  ["UPDATE m_levels SET level_name = '1); --' WHERE columnname = 'rate'", 'a value of rate does not suit its type'],
  ['DROP TABLE m_levels', 'its table _LEVELS is missing'],
];
const GLM_DAMAGE = [
  ["UPDATE m_params SET value = 'x' WHERE name = 'link'", 'no known family or link'],
  ["UPDATE m_params SET value = 'bernoulli' WHERE name = 'family'", 'too few, too many or repeated classes'],
  ['DELETE FROM m_model WHERE fac_id = 2 AND class_id = 3', 'one row for each term'],
  ['UPDATE m_model SET beta = NULL', 'the BETA of term 1 is not a number'],
  ['DELETE FROM m_ppmatrix WHERE fac_id = 5 AND glm_id = 1', 'the rows of term 5 in _PPMATRIX'],
  ['UPDATE m_ppmatrix SET level = 9 WHERE fac_id = 3', 'the rows of term 3 in _PPMATRIX'],
  ['INSERT INTO m_fit SELECT * FROM m_fit', '_FIT has more than one row'],
];

onEngines(['duckdb'], 'a stored linear model', (context) => {
  test("has Db2's rows for a regression, and is scored by them", async () => {
    const { db } = context;
    await storeModel(db, REGRESSION);
    const rows = await select(db, 'SELECT * FROM m_model');
    expect([rows[0], rows[2], ...rows.slice(6)]).toEqual([
      [1, 'x', 1, null, 1, 'y', 1, null, 2, 0.5, 4, 0.25],
      [2, "it's", 2, WORDS[1], 1, 'y', 1, null, -3, 0.5, -6, 0.25],
      [-1, '(Intercept)', 1, null, 1, 'y', 1, null, 10, 0.5, 20, 0.25],
      [-2, '[R²]', 0, null, 1, 'y', 1, null, 0.9, -1, -1, -1],
      [-3, '[RSS]', 0, null, 1, 'y', 1, null, 14, -1, -1, -1],
      [-4, '[Y_VAR_EST]', 0, null, 1, 'y', 1, null, 2, -1, -1, -1],
    ]);
    expect((await db.listModels()).rows).toMatchObject([
      { MININGFUNCTION: 'regression', ALGORITHM: 'Linear Regression' },
    ]);
    await db.query('UPDATE m_model SET value = 0 WHERE var_id > 0');
    expect((await db.loadModel('m')).predict({ x: 3, "it's": '', rate: 2 })).toBe(10);
  });

  test("has Db2's dictionaries for a GLM", async () => {
    const { db } = context;
    await storeModel(db, MULTINOMIAL);
    const term =
      'SELECT fac_expression, name, power, level FROM m_facdic JOIN m_ppmatrix USING (fac_id) JOIN m_glmdic USING (glm_id)';
    expect(await select(db, `${term} WHERE fac_id = 5 ORDER BY glm_id`)).toEqual([
      [`x*it's=${WORDS[1]}`, 'x', 1, null],
      [`x*it's=${WORDS[1]}`, "it's", null, 2],
    ]);
    expect(await select(db, 'SELECT attname, levels, attavg, attstd FROM m_dictionary WHERE attnum < 3')).toEqual([
      ['x', null, 0.25, 2],
      ["it's", 3, null, null],
    ]);
  });

  test.for([
    ['regression', REGRESSION, REGRESSION_DAMAGE],
    ['GLM', MULTINOMIAL, GLM_DAMAGE],
  ])('is called damaged once the tables of a %s make no sense', async ([, model, damages]) => {
    const { db } = context;
    await storeModel(db, model);
    for (const [damage, fault] of damages) {
      await db.query(`BEGIN TRANSACTION; ${damage}`);
      expect(await failure(db.loadModel('m')), damage).toMatchObject({
        code: 'DAMAGED_MODEL',
        message: expect.stringContaining(fault),
      });
      await db.query('ROLLBACK');
    }
  });

  test.for([REGRESSION, MULTINOMIAL])('comes from changed document %# only if it scores', async (model) => {
    const { db } = context;
    await createFresh(db);
    await storeModel(db, model);
    const [{ JSON: text }] = (await db.exportModel({ model: 'm' })).rows;
    const property = fc.asyncProperty(documentEdits, async (edits) => {
      if ((await orRefusal(db.importModel({ model: 'm', json: mutated(text, edits), replace: true }))) instanceof Error)
        return;
      await db.printModel({ model: 'm' });
      await db.exportReport({ model: 'm' });
      const rows = await orRefusal(predicted(db));
      if (rows instanceof Error) expect(['COLUMN_NOT_FOUND', 'UNSUPPORTED_TYPE', 'INVALID_DATA']).toContain(rows.code);
      else expect(rows.filter(([, prediction]) => prediction === null)).toEqual([]);
    });
    await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 6) });
  });
});
