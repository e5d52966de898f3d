import fc from 'fast-check';
import { expect, test } from 'vitest';
import { growRoot, prepare } from './support.js';

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

/** Rows times impurity. */
const MASSES = {
  gini: (ys) => ys.length - sum([...new Set(ys)].map((y) => ys.filter((other) => other === y).length ** 2 / ys.length)),
  variance: (ys) => sum(ys.map((y) => (y - sum(ys) / ys.length) ** 2)),
};

function stumpOf(rows, measure) {
  const settings = { eval: measure, minimprove: 0, minsplit: 2, maxdepth: 2, nomsplit: 'subset' };
  return prepare({ inputs: [{ name: 'x', nominal: true }], rows, settings });
}

test.for([
  ['two classes', 'gini', 1],
  ['four classes', 'gini', 3],
  ['numbers', 'variance', 20],
])('with %s, no set of values splits better, and the lighter side goes left', async ([, measure, max]) => {
  const row = fc.record({ x: fc.integer({ min: 0, max: 6 }), y: fc.integer({ min: 0, max }) });
  const property = fc.asyncProperty(fc.array(row, { minLength: 30, maxLength: 60 }), async (rows) => {
    const prepared = stumpOf(rows, measure);
    const { labels } = prepared.dataset.inputs[0];
    const massAfter = (isLeft) =>
      sum(
        [true, false].map((side) =>
          MASSES[measure](rows.filter(({ x }) => isLeft(labels.indexOf(x)) === side).map(({ y }) => y)),
        ),
      );
    const masses = Array.from({ length: 2 ** labels.length }, (_, set) => massAfter((rank) => (set & (1 << rank)) > 0));

    const { split, left, right } = (await growRoot(prepared)).branch;
    expect(massAfter((rank) => split.values.includes(rank))).toBeCloseTo(Math.min(...masses), 8);
    expect(left.weight).toBeLessThanOrEqual(right.weight);
  });
  await fc.assert(property, { seed: 4, numRuns: 15 });
});

test('with too many values to try every set, the values of the heaviest class are still set apart', async () => {
  const rows = Array.from({ length: 200 }, (_, id) => ({ x: id % 20, y: id % 2 === 0 ? 0 : id % 4 }));
  const { split } = (await growRoot(stumpOf(rows, 'gini'))).branch;
  expect(split.values).toEqual([0, 2, 4, 6, 8, 10, 12, 14, 16, 18]);
});
