import { nodesOf, type TreeNode } from '../../algorithms/tree/tree.js';
import type { Dialect } from '../../engines/dialect.js';
import { nestedCase } from '../../engines/queries/routing.js';
import { classExpression, LEAST_BYTES_A_TERM, trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import type { PositiveClass } from '../../models/positive-class.js';
import { classShare, predictionAt, type TreeModel } from './model.js';
import { routingOf } from './routing.js';

/** Nested CASEs that give a row's class or value, or the probability of a class. */
export function expression(
  dialect: Dialect,
  model: TreeModel,
  requireRoom: (bytes: number) => void,
  positive?: PositiveClass,
): string {
  const { inputs, classes, target } = model;
  const nodes = nodesOf(model.root);
  requireRoom(nodes.length * LEAST_BYTES_A_TERM);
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
