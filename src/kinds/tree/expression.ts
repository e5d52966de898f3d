import { nodesOf, type TreeNode } from '../../algorithms/tree/tree.js';
import type { Dialect } from '../../engines/dialect.js';
import { nestedCase } from '../../engines/queries/routing.js';
import { classExpression, trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import type { ModelSource } from '../../models/model-tables.js';
import type { PositiveClass } from '../../models/positive-class.js';
import { readColumnsAndTarget } from '../../models/target.js';
import { classShare, predictionAt, type TreeModel } from './model.js';
import { routingOf } from './routing.js';

/** Each fork spells out a test of some input. */
export async function leastBytes(
  dialect: Dialect,
  source: ModelSource,
  countRows: (suffix: string) => Promise<number>,
): Promise<number> {
  const inputs = (await readColumnsAndTarget(source)).columns.filter(({ usage }) => usage === 'active');
  const operands = inputs.map((input) => unqualifiedOperand(dialect, trainedField(dialect, input)).length);
  const forks = Math.floor((await countRows('NODES')) / 2);
  return inputs.length > 0 ? forks * (Math.min(...operands) + 'WHEN  = 0 THEN 0 '.length) : 0;
}

/** Nested CASEs that give a row's class or value, or the probability of a class. */
export function expression(
  dialect: Dialect,
  model: TreeModel,
  _requireRoom: (bytes: number) => void,
  positive?: PositiveClass,
): string {
  const { inputs, classes, target } = model;
  const nodes = nodesOf(model.root);
  const routing = routingOf(
    dialect,
    nodes.map(({ branch }) => branch?.split),
    (input) => ({ field: trainedField(dialect, inputs[input]), labels: inputs[input].labels }),
    unqualifiedOperand,
  );
  const numberAt = (valueAt: (leaf: TreeNode) => number): string =>
    nestedCase(dialect, routing, (leaf) => dialect.double(valueAt(nodes[leaf])));
  if (!classes) return numberAt(({ prediction }) => prediction);
  if (positive && positive.threshold === undefined) return numberAt((leaf) => classShare(leaf, positive.index));
  return classExpression(dialect, target, (literal) =>
    nestedCase(dialect, routing, (leaf) => literal(classes[predictionAt(nodes[leaf], positive)])),
  );
}
