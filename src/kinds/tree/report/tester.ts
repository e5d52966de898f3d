// How a tree does on a table with known targets. The engine scores the rows, and only counts come back.
import { leavesOf, type TreeNode } from '../../../algorithms/tree/tree.js';
import { sum } from '../../../base/floats.js';
import { checkNumbersInText } from '../../../columns/checks.js';
import { fieldSql } from '../../../columns/expressions.js';
import { canonicalLabel } from '../../../columns/labels.js';
import type { Context } from '../../../engines/engine.js';
import type { Aggregation } from '../../../engines/queries/aggregation.js';
import type { Value } from '../../../engines/types.js';
import type { Confusion } from '../../../models/report/confusion-matrix.js';
import type { Performance } from '../../../models/report/headline.js';
import { GRID, type Residuals } from '../../../models/report/residual-plot.js';
import type { ModelTester } from '../../../models/report/test-table.js';
import type { Validation } from '../../../models/training-data.js';
import type { TreeModel } from '../model.js';
import { Router } from '../routing.js';

type LeafAggregation = Pick<Aggregation, 'stages' | 'groups' | 'aggregates'>;

export function treeTester(context: Context, model: TreeModel): ModelTester {
  return {
    onTrainingRows: trainingPerformance(model),
    confusions: (test) => confusionsOf(context, model, test),
    residuals: (test) => residualsOf(context, model, test),
  };
}

/** The leaves hold all that this needs. */
function trainingPerformance({ root, classes }: TreeModel): Performance {
  const leaves = leavesOf(root);
  if (!classes) {
    const meanSquare = sum(leaves.map(({ weight, impurity }) => impurity * (weight / root.weight)));
    return { error: Math.sqrt(meanSquare), guessError: Math.sqrt(root.impurity) };
  }
  const right = ({ classWeights = [], prediction }: TreeNode): number => classWeights[prediction];
  const whole = sum(leaves.map(({ weight }) => weight));
  return {
    accuracy: sum(leaves.map(right)) / whole,
    guess: classes[root.prediction],
    guessAccuracy: right(root) / whole,
  };
}

async function routed(
  { engine }: Context,
  model: TreeModel,
  { table, target, rows }: Validation,
): Promise<{ router: Router; ask: (aggregation: LeafAggregation) => Promise<Value[][]> }> {
  const router = new Router(engine.dialect, model, table);
  await checkNumbersInText(engine, table, [...router.fields.values()]);
  const source = { from: rows.from, routing: router.routing, columns: { outcome: fieldSql(engine.dialect, target) } };
  return { router, ask: (aggregation) => engine.query(engine.dialect.aggregation({ ...source, ...aggregation })) };
}

/** A pair of classes may occur more than once. */
async function confusionsOf(context: Context, model: TreeModel, test: Validation): Promise<Confusion[]> {
  const { router, ask } = await routed(context, model, test);
  const rows = await ask({ stages: [], groups: ['grp', 'outcome'], aggregates: ['count(*)'] });
  return rows.map(([leaf, label, count]) => ({
    actual: canonicalLabel(String(label), test.target.column.type),
    predicted: String(model.classes?.[router.nodes[Number(leaf)].prediction]),
    count: Number(count),
  }));
}

async function residualsOf(context: Context, model: TreeModel, test: Validation): Promise<Residuals> {
  const { double } = context.engine.dialect;
  const { router, ask } = await routed(context, model, test);
  const leaves = router.nodes.flatMap(({ branch, prediction }, index) => (branch ? [] : [[index, prediction]]));
  const stages = [
    { match: { key: 'grp', names: ['prediction'], rows: leaves } },
    { define: { miss: 'outcome - prediction', centred: `outcome - ${double(model.root.prediction)}` } },
  ];
  const moments = ['miss * miss', 'abs(miss)', 'centred', 'centred * centred'].map((sql) => `avg(${sql})`);
  const [totals] = await ask({
    stages,
    groups: [],
    aggregates: ['count(*)', ...moments, 'max(abs(miss))', 'min(prediction)', 'max(prediction)'],
  });
  const [count, meanSquare, meanAbsolute, offset, squares, furthest, least, most] = totals.map(Number);
  const reach = furthest * 1.05 || 1;
  const margin = (most - least) * 0.03 || reach;
  const [low, high] = [least - margin, most + margin];
  const cell = {
    across: `floor((prediction - ${double(low)}) / ${double((high - low) / GRID.across)})`,
    up: `floor((miss + ${double(reach)}) / ${double((2 * reach) / GRID.up)})`,
  };
  const cells = await ask({
    stages: [...stages, { define: cell }],
    groups: ['across', 'up'],
    aggregates: ['count(*)'],
  });
  return {
    count,
    meanSquare,
    meanAbsolute,
    guessMeanSquare: squares,
    variance: squares - offset * offset,
    predictions: [low, high],
    reach,
    cells: cells.map(([across, up, rows]) => [Number(across), Number(up), Number(rows)]),
  };
}
