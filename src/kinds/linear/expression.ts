import type { Dialect } from '../../engines/dialect.js';
import { LEAST_BYTES_A_TERM, trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import type { PositiveClass } from '../../models/positive-class.js';
import { predictionExpression } from '../../models/prediction-sql.js';
import { formulaOf } from './formula.js';
import type { LinearModel } from './model.js';
import { inputSql, meanSql, probabilitiesSql, scoresSql } from './scoring-sql.js';

export function expression(
  dialect: Dialect,
  model: LinearModel,
  requireRoom: (bytes: number) => void,
  positive?: PositiveClass,
): string {
  const { array, withArray } = dialect.ensembles;
  const formula = formulaOf(model);
  requireRoom(formula.outputs.flat().length * LEAST_BYTES_A_TERM);
  const inputs = model.inputs.map((input, at) => {
    const field = trainedField(dialect, input);
    return inputSql(dialect, input, formula.sizes[at], field, unqualifiedOperand(dialect, field));
  });
  let bytes = 0;
  const scores = scoresSql(dialect, formula, (input) => {
    bytes += inputs[input].length;
    requireRoom(bytes);
    return inputs[input];
  });
  if (model.classes) return predictionExpression(dialect, model, probabilitiesSql(dialect, model, scores), positive);
  if (model.link === 'identity') return meanSql(dialect, model, scores[0]);
  return withArray(array(scores), (items) => meanSql(dialect, model, `${items}[1]`));
}
