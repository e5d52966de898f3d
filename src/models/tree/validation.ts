import { checkIds, checkNumbersInText } from '../../columns/checks.js';
import { type Field, fieldSql } from '../../columns/expressions.js';
import { type LabelledRows, labelledRows } from '../../columns/labelled-rows.js';
import { canonicalLabel } from '../../columns/labels.js';
import { findTable, type Table } from '../../columns/tables.js';
import { NO_WEIGHTS, readWeights } from '../../columns/weights.js';
import { DOUBLE, type TableColumn } from '../../engines/types.js';
import type { Work } from '../../engines/work.js';
import type { Name, QualifiedName } from '../../sql/names.js';
import { scaleFor } from '../../tree/growth.js';
import { prune } from '../../tree/prune.js';
import { rollUp, type TreeNode } from '../../tree/tree.js';
import { columnOrDefault, fieldLike } from '../model-columns.js';
import type { TreeModel } from './model.js';
import { Router } from './routing.js';

/** `mse` and `r2` order subtrees alike. */
export type QualityMeasure = 'Acc' | 'wAcc' | 'mse' | 'r2';

export interface ValidationRequest {
  readonly valtable: QualifiedName;
  readonly weights?: QualifiedName;
  readonly id?: Name;
  readonly target?: Name;
}

export interface Validation {
  readonly table: Table;
  readonly target: Field;
  readonly rows: LabelledRows;
  readonly reads: readonly Table[];
}

type Loss = (node: TreeNode) => number;

/** Checks all that can be checked before there is a tree. */
export async function prepareValidation(
  work: Work,
  request: ValidationRequest,
  model: Pick<TreeModel, 'idName' | 'target'>,
): Promise<Validation> {
  const { engine } = work;
  const table = await findTable(engine, request.valtable);
  const target = fieldLike(model.target, columnOrDefault(table, 'target', request.target, model.target.name));
  await checkNumbersInText(engine, table, [target]);
  const id = async (): Promise<TableColumn> => {
    const column = columnOrDefault(table, 'id', request.id, model.idName);
    await checkIds(engine, table, column);
    return column;
  };
  if (request.id) await id();
  const source = request.weights && (await findTable(engine, request.weights));
  const classes = target.nominal ? target.column : undefined;
  const weights = source
    ? await readWeights(work, source, { table, id, classes, takesColumnWeights: false })
    : NO_WEIGHTS;
  return {
    table,
    target,
    rows: await labelledRows(work, table, target, weights),
    reads: source ? [table, source] : [table],
  };
}

/** Prunes the tree in place. The engine routes the rows, and only totals for each leaf come back. */
export async function pruneTree(
  work: Work,
  model: TreeModel,
  validation: Validation,
  measure: QualityMeasure,
): Promise<void> {
  const { engine } = work;
  const { table, target, rows } = validation;
  work.progress('pruning');
  const router = new Router(engine.dialect, model, table);
  await checkNumbersInText(engine, table, [...router.fields.values()]);
  const routed = router.route(rows.from, { y: fieldSql(engine.dialect, target), w: rows.weight ?? '1' });
  const loss = model.classes
    ? await misclassified(work, model, router, routed, target, measure === 'wAcc')
    : await squaredError(work, model, router, routed);
  prune(model.root, loss);
}

async function misclassified(
  { engine }: Work,
  { root, classes = [] }: TreeModel,
  router: Router,
  routed: string,
  target: Field,
  balanced: boolean,
): Promise<Loss> {
  const totals = await engine.query(`SELECT grp, y, sum(w) FROM ${routed} AS r GROUP BY grp, y`);
  const classWeight = new Map<unknown, number>();
  for (const [, label, weight] of totals) classWeight.set(label, (classWeight.get(label) ?? 0) + Number(weight));

  // The last place is for classes that the tree has never seen, which every node gets wrong.
  const noRows = (): Float64Array => new Float64Array(classes.length + 1);
  const classIndex = new Map(classes.map((label, k) => [label, k]));
  const inLeaf = new Map<TreeNode, Float64Array>();
  for (const [index, label, weight] of totals) {
    const leaf = router.nodes[Number(index)];
    const weights = inLeaf.get(leaf) ?? noRows();
    const k = classIndex.get(canonicalLabel(String(label), target.column.type)) ?? classes.length;
    weights[k] += Number(weight) / (balanced ? (classWeight.get(label) as number) : 1);
    inLeaf.set(leaf, weights);
  }
  const inNode = rollUp(
    root,
    (leaf) => inLeaf.get(leaf) ?? noRows(),
    (left, right) => left.map((weight, k) => weight + right[k]),
  );
  return (node) =>
    (inNode.get(node) as Float64Array).reduce(
      (wrong, weight, k) => (k === node.prediction ? wrong : wrong + weight),
      0,
    );
}

/** The weight of some rows, and the weighted sums of their errors and squared errors when `about` is predicted. */
interface Errors {
  readonly about: number;
  readonly weight: number;
  readonly sum: number;
  readonly squares: number;
}

function recentred({ about, weight, sum, squares }: Errors, to: number): Errors {
  const shift = about - to;
  return { about: to, weight, sum: sum + weight * shift, squares: squares + shift * (2 * sum + weight * shift) };
}

async function squaredError({ engine }: Work, { root }: TreeModel, router: Router, routed: string): Promise<Loss> {
  const unit = scaleFor(router.nodes.reduce((largest, node) => Math.max(largest, Math.abs(node.prediction)), 0));
  const predicted = (node: TreeNode): number => node.prediction / unit;
  const error = `(y / ${engine.dialect.double(unit)} - l.prediction)`;
  const totals = await engine.query(`
    SELECT r.grp, sum(w), sum(w * ${error}), sum(w * ${error} * ${error})
    FROM ${routed} AS r JOIN ${router.leafTable({ prediction: DOUBLE }, (leaf) => [[predicted(leaf)]])} AS l ON l.grp = r.grp
    GROUP BY r.grp`);
  const inLeaf = new Map(totals.map(([index, ...sums]) => [router.nodes[Number(index)], sums.map(Number)]));
  const inNode = rollUp<Errors>(
    root,
    (leaf) => {
      const [weight, sum, squares] = inLeaf.get(leaf) ?? [0, 0, 0];
      return { about: predicted(leaf), weight, sum, squares };
    },
    (left, right, node) => {
      const [a, b] = [left, right].map((side) => recentred(side, predicted(node)));
      return { about: a.about, weight: a.weight + b.weight, sum: a.sum + b.sum, squares: a.squares + b.squares };
    },
  );
  return (node) => Math.max(0, (inNode.get(node) as Errors).squares);
}
