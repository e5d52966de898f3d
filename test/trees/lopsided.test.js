// Where one side of a split is a tiny share of its node, a difference of sums loses that side altogether.
import { expect, test } from 'vitest';
import { onEveryEngine } from '../support/engines.js';
import { createTable, numbered } from '../support/tables.js';
import { readNodes } from './stored-tree.js';

const CALLS = [
  ['dectree', 'entropy'],
  ['dectree', 'gini'],
  ['regtree', 'variance'],
];

onEveryEngine('lopsided sums', (context) => {
  async function expectRootSplit(method, keys, split) {
    for (const execution of ['memory', 'pushdown']) {
      const common = { model: 'm', intable: 't', id: 'id', target: 'y', weights: 'w', minsplit: 2, maxdepth: 2 };
      await context.db[method]({ ...common, ...keys, execution, replace: true });
      expect((await readNodes(context.db, 'm'))[1], execution).toMatchObject(split);
    }
  }

  test.for(CALLS)('%s by %s cuts among light rows that lie above a heavy one', async ([method, measure]) => {
    // The outlier crowds the other rows into one bin. `down` offers the same splits, with the light side on the left.
    const rows = Array.from({ length: 400 }, (_, x) => [x === 399 ? 1e6 : x, -x, x > 250 ? 1 : 0]);
    await createTable(context.db, 't', 'id INTEGER, up FLOAT8, down FLOAT8, y INTEGER', numbered(rows));
    for (const weight of [1e13 / 3, 1e20]) {
      const weights = rows.map((_, x) => [x === 240 ? weight : 0.1]);
      await createTable(context.db, 'w', 'id INTEGER, weight FLOAT8', numbered(weights));
      await expectRootSplit(method, { eval: measure }, { column: 'up', value: 250.5 });
    }
  });

  test.for(CALLS)('%s by %s parts a heavy value from the light ones', async ([method, measure]) => {
    const rows = [
      ['a', 1, 0],
      ['b', 0, 1],
      ['c', 0, 1],
      [null, 0, 1],
    ];
    await createTable(context.db, 't', 'id INTEGER, word TEXT, x INTEGER, y INTEGER', numbered(rows));
    await createTable(context.db, 'w', 'id INTEGER, weight FLOAT8', [[1, 1e20]]);
    await expectRootSplit(method, { eval: measure }, { column: 'word', value: 'a' });
    await expectRootSplit(method, { eval: measure, nomsplit: 'subset' }, { column: 'word' });
  });

  test.for(CALLS)('%s by %s settles ties by column under huge column weights', async ([method, measure]) => {
    const rows = Array.from({ length: 90 }, (_, x) => [x, -x, x, (x * x) % 7 < 2 || x > 60 ? 1 : 0]);
    await createTable(context.db, 't', 'id INTEGER, a FLOAT8, b FLOAT8, c FLOAT8, y INTEGER', numbered(rows));
    for (const step of [3, 5, 7, 11]) {
      await createTable(context.db, 'w', 'id INTEGER, columnname TEXT, weight FLOAT8', [
        ...rows.map((_, at) => [at + 1, null, ((at % step) + 1) / 10]),
        ...['a', 'b', 'c'].map((name) => [null, name, 1e9]),
      ]);
      await expectRootSplit(method, { eval: measure }, { column: 'a' });
    }
  });

  test('targets that were split from a huge one are still told apart', async () => {
    const rows = Array.from({ length: 30 }, (_, x) => [x, x === 0 ? 1e30 : x > 20 ? 0.7 : 0.1]);
    await createTable(context.db, 't', 'id INTEGER, x FLOAT8, y FLOAT8', numbered(rows));
    for (const execution of ['memory', 'pushdown']) {
      await context.db.regtree({ model: execution, intable: 't', id: 'id', target: 'y', minsplit: 2, execution });
      const leaves = (await readNodes(context.db, execution)).filter(({ leaf }) => leaf);
      expect(
        leaves.map(({ size }) => size),
        execution,
      ).toEqual([1, 20, 9]);
    }
  });
});
