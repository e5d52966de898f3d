// How wrong each node would be, as a leaf, on some labelled rows. The engine routes them, and only totals come back.

import { type ErrorSums, type HeldOutLoss, misclassification, squaredError } from '../../algorithms/tree/losses.js';
import { nodesOf, type TreeNode } from '../../algorithms/tree/tree.js';
import { scaleFor } from '../../base/floats.js';
import { checkNumbersInText } from '../../columns/checks.js';
import { type Field, fieldSql } from '../../columns/expressions.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { canonicalLabel } from '../../columns/labels.js';
import type { Table } from '../../columns/tables.js';
import type { Context, Engine } from '../../engines/engine.js';
import type { Aggregation } from '../../engines/queries/aggregation.js';
import type { TreeModel } from './model.js';
import { Router } from './routing.js';

export interface JudgedRows {
  readonly table: Table;
  readonly target: Field;
  readonly rows: Pick<LabelledRows, 'from' | 'weight'>;
}

type RoutedRows = Pick<Aggregation, 'from' | 'columns' | 'routing'>;

/** What a regression's errors are divided by, so that their squares neither overflow nor vanish. */
export function errorUnit({ root, classes }: Pick<TreeModel, 'root' | 'classes'>): number {
  return classes
    ? 1
    : scaleFor(nodesOf(root).reduce((most, { prediction }) => Math.max(most, Math.abs(prediction)), 0));
}

/** The weight misclassified, with every class weighing 1 in all if `balanced`, or the sum of squared errors in `unit`. */
export async function nodeLosses(
  { engine }: Context,
  model: TreeModel,
  { table, target, rows }: JudgedRows,
  balanced: boolean,
  unit = errorUnit(model),
): Promise<HeldOutLoss> {
  const router = new Router(engine.dialect, model, table);
  await checkNumbersInText(engine, table, [...router.fields.values()]);
  const columns = { outcome: fieldSql(engine.dialect, target), weight: rows.weight ?? '1' };
  const routed = { from: rows.from, routing: router.routing, columns };
  return model.classes
    ? queryMisclassification(engine, model, router, routed, target, balanced)
    : querySquaredError(engine, model, router, routed, unit);
}

async function queryMisclassification(
  engine: Engine,
  { root, classes = [] }: TreeModel,
  router: Router,
  routed: RoutedRows,
  target: Field,
  balanced: boolean,
): Promise<HeldOutLoss> {
  const totals = await engine.query(
    engine.dialect.aggregation({ ...routed, stages: [], groups: ['grp', 'outcome'], aggregates: ['sum(weight)'] }),
  );
  const classWeight = new Map<unknown, number>();
  for (const [, label, weight] of totals) classWeight.set(label, (classWeight.get(label) ?? 0) + Number(weight));

  // The last place is for classes that the tree has never seen, which every node gets wrong.
  const classIndex = new Map(classes.map((label, k) => [label, k]));
  const inLeaf = new Map<TreeNode, Float64Array>();
  for (const [index, label, weight] of totals) {
    const leaf = router.nodes[Number(index)];
    const weights = inLeaf.get(leaf) ?? new Float64Array(classes.length + 1);
    const k = classIndex.get(canonicalLabel(String(label), target.column.type)) ?? classes.length;
    weights[k] += Number(weight) / (balanced ? (classWeight.get(label) as number) : 1);
    inLeaf.set(leaf, weights);
  }
  return misclassification(root, inLeaf, classes.length + 1);
}

async function querySquaredError(
  engine: Engine,
  { root }: TreeModel,
  router: Router,
  routed: RoutedRows,
  unit: number,
): Promise<HeldOutLoss> {
  const predicted = (node: TreeNode): number => node.prediction / unit;
  const leaves = router.nodes.flatMap((node, index) => (node.branch ? [] : [[index, predicted(node)]]));
  const totals = await engine.query(
    engine.dialect.aggregation({
      ...routed,
      stages: [
        { match: { key: 'grp', names: ['prediction'], rows: leaves } },
        { define: { miss: `outcome / ${engine.dialect.double(unit)} - prediction` } },
      ],
      groups: ['grp'],
      aggregates: ['sum(weight)', 'sum(weight * miss)', 'sum(weight * miss * miss)'],
    }),
  );
  const inLeaf = new Map<TreeNode, ErrorSums>();
  for (const [index, weight, sum, squares] of totals.map((cells) => cells.map(Number))) {
    inLeaf.set(router.nodes[index], { weight, sum, squares });
  }
  return squaredError(root, inLeaf, unit);
}
