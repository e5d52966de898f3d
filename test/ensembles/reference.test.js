import { expect, test } from 'vitest';
import { onEngines } from '../support/engines.js';
import { createTable, select } from '../support/tables.js';
import { KEYS, makeTable } from './problem.js';
import { referenceBooster } from './reference-booster.js';

const INPUTS = ['a', 'b', 'c'];
const TARGETS = {
  squared: (signal, random) => 100 * signal + 30 * random(),
  poisson: (signal, random) => Math.floor(Math.exp(signal) * 3 * random()),
  logistic: (signal, random) => Number(signal + random() > 1.6),
  softmax: (signal, random) => Math.min(2, Math.floor(signal + random())),
};

// Small tables are searched row by row, and larger ones through histograms with subtraction.
const CASES = Object.keys(TARGETS).flatMap((loss) => [
  { loss, count: 500, keys: { maxdepth: 4, minleaf: 12, l2: 2 } },
  { loss, count: 4500, keys: { maxdepth: 5, minleaf: 30, l2: 0 }, weighted: true },
  { loss, count: 4500, keys: { maxdepth: 8, maxleaves: 9, minleaf: 30, l2: 5 } },
]);

onEngines(['duckdb'], 'boosting agrees with a plain booster, tree for tree', (context) => {
  test.each(CASES)('$loss on $count rows with $keys', async ({ loss, count, keys, weighted }) => {
    const { db } = context;
    // With at most 255 values an input, every split is one between bins.
    const table = await makeTable(db, 't', count, count, (random) => {
      const [a, b, c] = [200, 40, 7].map((values) => Math.floor(random() * values) / values);
      const lacksB = random() < 0.2;
      return { a, b: lacksB ? null : b, c, y: TARGETS[loss](a * a + (lacksB ? 0.1 : b) * c + c, random) };
    });
    const weightOf = (id) => (weighted ? 1 + ((id * 37) % 11) / 3 : 1);
    if (weighted)
      await createTable(
        db,
        'w',
        'id INTEGER, weight FLOAT8',
        table.map(({ id }) => [id, weightOf(id)]),
      );
    const shared = { numtrees: 4, learnrate: 0.3, ...keys };
    const all = { ...KEYS, ...shared, rowfraction: 1, colfraction: 1, randomness: 0, weights: weighted && 'w' };
    await (['squared', 'poisson'].includes(loss) ? db.regboost({ ...all, loss }) : db.decboost(all));

    const rows = table.map((row) => ({ x: INPUTS.map((name) => row[name]), y: row.y, weight: weightOf(row.id) }));
    const { base, trees } = referenceBooster(rows, { loss, ...shared });
    const expected = trees.flatMap((nodes, tree) =>
      nodes.map(({ left, split, rows: own, value }) => [
        tree + 1,
        left ? left + 1 : null,
        left ? INPUTS[split.input] : null,
        own.length,
        expect.closeTo(value, 3),
      ]),
    );
    expect(expected.length).toBeGreaterThan(40);
    expect(
      await select(db, 'SELECT treeid, leftchild, columnname, size, value FROM m_nodes ORDER BY 1, nodeid'),
    ).toEqual(expected);
    const bases = await select(
      db,
      loss === 'softmax' ? 'SELECT base FROM m_classes ORDER BY classid' : 'SELECT base FROM m_model',
    );
    expect(bases.flat()).toEqual(base.map((score) => expect.closeTo(score, 4)));
  });
});
