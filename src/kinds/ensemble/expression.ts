import { countNodes } from '../../algorithms/ensemble/ensemble.js';
import type { Dialect } from '../../engines/dialect.js';
import { classExpression, trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import type { PositiveClass } from '../../models/positive-class.js';
import type { EnsembleModel } from './model.js';
import { chosenPlace, predictionSql, requireFewNodes } from './scoring-sql.js';

/** A digit and a comma in each of three arrays. */
const LEAST_BYTES_A_NODE = 6;

export const mostBytes = ({ ensembles }: Dialect): number => ensembles.mostExpressionBytes;

export function expression(
  dialect: Dialect,
  model: EnsembleModel,
  requireRoom: (bytes: number) => void,
  positive?: PositiveClass,
): string {
  const { array, withArray } = dialect.ensembles;
  const { inputs, classes, target, ensemble } = model;
  requireRoom(countNodes(ensemble.trees) * LEAST_BYTES_A_NODE);
  requireFewNodes(dialect, model, 'Use a smaller model, or score it with PREDICT.');
  const sql = predictionSql(dialect, model, (input) => trainedField(dialect, inputs[input]), unqualifiedOperand);
  const predicted = sql.predictions(sql.row);
  if (!classes || (positive && positive.threshold === undefined))
    return `(${predicted})[${(positive?.index ?? 0) + 1}]`;
  const place = withArray(predicted, (probabilities) => chosenPlace(dialect, probabilities, positive));
  return classExpression(dialect, target, (literal) => `${array(classes.map(literal))}[${place}]`);
}
