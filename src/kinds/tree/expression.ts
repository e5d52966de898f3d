import { nodesOf } from '../../algorithms/tree/tree.js';
import type { Dialect } from '../../engines/dialect.js';
import { nestedCase } from '../../engines/queries/routing.js';
import { DOUBLE } from '../../engines/types.js';
import { LEAST_BYTES_A_TERM, trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import { predictionText, type TreeModel } from './model.js';
import { routingOf } from './routing.js';

/** Nested CASEs that give a row's class or value. */
export function expression(dialect: Dialect, model: TreeModel, requireRoom: (bytes: number) => void): string {
  const { inputs, classes, target } = model;
  const nodes = nodesOf(model.root);
  requireRoom(nodes.length * LEAST_BYTES_A_TERM);
  const routing = routingOf(
    dialect,
    nodes.map(({ branch }) => branch?.split),
    (input) => ({ field: trainedField(dialect, inputs[input]), labels: inputs[input].labels }),
    unqualifiedOperand,
  );
  const predicted = (leaf: number): string => predictionText(model, nodes[leaf]);
  if (!classes || target.type.name === DOUBLE.name)
    return nestedCase(dialect, routing, (leaf) => dialect.double(Number(predicted(leaf))));
  const label = nestedCase(dialect, routing, (leaf) => dialect.text(predicted(leaf)));
  return target.type.kind === 'text' ? label : dialect.fromLabel(label, target.type, dialect.typeName(target.type));
}
