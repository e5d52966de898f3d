import { countNodes } from '../../algorithms/ensemble/ensemble.js';
import type { Dialect } from '../../engines/dialect.js';
import { DOUBLE } from '../../engines/types.js';
import { trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import type { PositiveClass } from '../../models/positive-class.js';
import { predictionExpression } from '../../models/prediction-sql.js';
import type { EnsembleInput, EnsembleModel } from './model.js';
import { predictionSql, requireFewNodes } from './scoring-sql.js';

/** A digit and a comma in each of three arrays. */
const LEAST_BYTES_A_NODE = 6;

export const mostBytes = ({ ensembles }: Dialect): number => ensembles.mostExpressionBytes;

/** An imported file does not tell whether a table holds its whole categories as integers or floats. Doubles match both. */
function asLikelyHeld(input: EnsembleInput): EnsembleInput {
  const isExact = input.type.kind === 'integer' && input.labels.map(Number).every(Number.isSafeInteger);
  return isExact ? { ...input, type: DOUBLE } : input;
}

export function expression(
  dialect: Dialect,
  model: EnsembleModel,
  requireRoom: (bytes: number) => void,
  positive?: PositiveClass,
): string {
  const { inputs, ensemble } = model;
  requireRoom(countNodes(ensemble.trees) * LEAST_BYTES_A_NODE);
  requireFewNodes(dialect, model, 'Use a smaller model, or score it with PREDICT.');
  const sql = predictionSql(
    dialect,
    model,
    (input) => trainedField(dialect, model.origin ? asLikelyHeld(inputs[input]) : inputs[input]),
    unqualifiedOperand,
  );
  return predictionExpression(dialect, model, sql.predictions(sql.row), positive);
}
