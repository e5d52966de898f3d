import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onEngines, onEveryEngine } from '../support/engines.js';
import { createTable, numbered, select } from '../support/tables.js';
import { readNodes, readPredictions } from './stored-tree.js';

const STUMP = { model: 'm', intable: 't', id: 'id', target: 'y', nomsplit: 'subset', minsplit: 2, replace: true };

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const squares = (ys) => sum(ys.map((y) => (y - sum(ys) / ys.length) ** 2));
const giniMass = (ys) => sum([...new Set(ys)].map((label) => squares(ys.map((y) => Number(y === label)))));

/** The least impurity that any two sets of the values leave, with NULL as one more value. */
function leastMass(rows, mass) {
  const values = [...new Set(rows.map(([x]) => x))];
  const masses = Array.from({ length: 2 ** (values.length - 1) }, (_, mask) =>
    sum([0, 1].map((side) => mass(rows.filter(([x]) => ((mask >> values.indexOf(x)) & 1) === side).map(([, y]) => y)))),
  );
  return Math.min(...masses);
}

onEngines(['duckdb'], 'subset splits', (context) => {
  test.for([
    ['two classes', 'dectree', 1, giniMass, { eval: 'gini', minimprove: 0 }],
    ['four classes', 'dectree', 3, giniMass, { eval: 'gini', minimprove: 0 }],
    ['numbers', 'regtree', 50, squares, { minimprove: 0.00001 }],
  ])('no set of values does better than the one chosen: %s', async ([, method, max, mass, keys]) => {
    const value = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f', 'g', null);
    const tables = fc.array(fc.tuple(value, fc.noBias(fc.integer({ min: 0, max }))), { minLength: 30, maxLength: 60 });
    const property = fc.asyncProperty(tables, async (rows) => {
      await createTable(context.db, 't', 'id INTEGER, x TEXT, y INTEGER', numbered(rows));
      await context.db[method]({ ...STUMP, maxdepth: 2, ...keys });
      const leaves = (await readNodes(context.db, 'm')).filter(({ leaf }) => leaf);
      expect(sum(leaves.map(({ size, impurity }) => size * impurity))).toBeCloseTo(leastMass(rows, mass), 7);
    });
    await fc.assert(property, { seed: 3, numRuns: 15, endOnFailure: true });
  });

  test('many values of many classes are parted in as few splits as there can be', async () => {
    const rows = Array.from({ length: 600 }, (_, i) => [`v${i % 60}`, (i % 60) % 3]);
    await createTable(context.db, 't', 'id INTEGER, x TEXT, y INTEGER', numbered(rows));
    expect((await context.db.dectree(STUMP)).rows).toEqual([{ NUMNODES: 5 }]);
  });
});

onEveryEngine('subset splits', (context) => {
  test.for(['memory', 'pushdown'])('unseen values follow the heavier side: %s', async (execution) => {
    const { db } = context;
    const rows = ["it's", 'a,"b"', 'c', 'd', 'e'].map((x, at) => [x, at < 2 ? 'few' : 'many']);
    await createTable(db, 't', 'id INTEGER, x TEXT, y TEXT', numbered(rows));
    await db.dectree({ ...STUMP, execution });
    expect(await select(db, 'SELECT operator, value FROM m_predicates WHERE nodeid > 1 ORDER BY nodeid')).toEqual([
      ['isIn', '["a,\\"b\\"","it\'s"]'],
      ['isNotIn', '["a,\\"b\\"","it\'s"]'],
    ]);
    const fresh = ["it's", 'a,"b"', 'c', 'new', null];
    await createTable(db, 'fresh', 'id INTEGER, x TEXT', numbered(fresh.map((x) => [x])));
    await db.predictDectree({ model: 'm', intable: 'fresh', outtable: 'scored' });
    const expected = ['few', 'few', 'many', 'many', 'many'];
    expect(await readPredictions(db, 'scored')).toEqual(expected);
    const model = await db.loadModel('m');
    expect(fresh.map((x) => model.predict({ x }))).toEqual(expected);
  });
});
