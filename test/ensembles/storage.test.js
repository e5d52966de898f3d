import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { numRuns, seed } from '../support/fuzz.js';
import { documentEdits, mutated, orRefusal } from '../support/mutations.js';
import { failure } from '../support/tables.js';
import { createRows, ENSEMBLES, predicted } from './scored-rows.js';

const [BOOSTED, FOREST] = [ENSEMBLES[1], ENSEMBLES[5]];

const DAMAGE = [
  ['DELETE FROM m_model', '_MODEL does not have exactly one row'],
  ["UPDATE m_model SET link = 'logit'", 'LINK or COMBINE in _MODEL does not suit'],
  ['DELETE FROM m_nodes WHERE treeid = 2 AND nodeid = 3', 'does not have as many rows as _MODEL says'],
  ['UPDATE m_nodes SET treeid = 99 WHERE treeid = 2', 'a TREEID that is not one of its trees'],
  ['UPDATE m_nodes SET leftchild = 1, rightchild = 2 WHERE nodeid = 1', 'two neighbouring later nodes'],
  ["UPDATE m_nodes SET columnname = 'y' WHERE nodeid = 1", 'tests a column that is no input'],
  ['UPDATE m_nodes SET threshold = NULL', 'has no THRESHOLD'],
  ["UPDATE m_nodes SET valueset = '[1'", 'has a VALUESET that is no list of known values'],
  ["UPDATE m_values SET value = '1); --' WHERE columnname = 'code'", 'a value of code does not suit its type'],
  ['DELETE FROM m_classes WHERE classid = 1', '_CLASSES is not numbered from 1'],
  ['DELETE FROM m_shares WHERE treeid = 1', 'the shares of a leaf do not add up to 1'],
  ['DROP TABLE m_values', 'its table _VALUES is missing'],
];

/** A document may name a column that the table lacks, or give one another type. */
const MISMATCHES = ['COLUMN_NOT_FOUND', 'UNSUPPORTED_TYPE', 'INVALID_DATA'];

onEngines(['duckdb'], 'a stored ensemble', (context) => {
  test('is called damaged, with the fault, once its tables make no sense', async () => {
    const { db } = context;
    await createRows(db);
    await db.decforest(FOREST[2]);
    for (const [damage, fault] of DAMAGE) {
      await db.query(`BEGIN TRANSACTION; ${damage}`);
      const refusal = { code: 'DAMAGED_MODEL', message: expect.stringContaining(fault) };
      expect(await failure(predicted(db)), damage).toMatchObject(refusal);
      await db.query('ROLLBACK');
    }
  });

  test.for([BOOSTED, FOREST])('comes from a changed document of %s only if it scores', async ([, method, keys]) => {
    const { db } = context;
    await createRows(db);
    await db[method]({ ...keys, numtrees: 2, maxdepth: 3, incolumn: 'x; word; rate:nom:input' });
    const [{ JSON: text }] = (await db.exportModel({ model: 'm' })).rows;
    const fates = new Set();
    const property = fc.asyncProperty(documentEdits, async (edits) => {
      const result = await orRefusal(db.importModel({ model: 'm', json: mutated(text, edits), replace: true }));
      fates.add(result instanceof Error ? 'refused' : 'stored');
      if (result instanceof Error) return;
      for (const keys of [{}, { tree: 1 }]) await db.printModel({ model: 'm', ...keys });
      await orRefusal(db.exportPmml({ model: 'm' }));
      const inMemory = await orRefusal(predicted(db));
      if (inMemory instanceof Error) expect(MISMATCHES, inMemory.message).toContain(inMemory.code);
      else expect(await predicted(db, { execution: 'pushdown' })).toEqual(inMemory);
    });
    await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 6) });
    expect([...fates].sort()).toEqual(['refused', 'stored']);
  });
});
