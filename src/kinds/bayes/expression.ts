import { sum } from '../../base/floats.js';
import type { Dialect } from '../../engines/dialect.js';
import { trainedField, unqualifiedOperand } from '../../models/exchange/sql.js';
import type { PositiveClass } from '../../models/positive-class.js';
import { predictionExpression } from '../../models/prediction-sql.js';
import { logTermsOf } from './likelihoods.js';
import type { BayesModel } from './model.js';
import { placeSql, probabilitiesSql } from './scoring-sql.js';

export const mostBytes = ({ ensembles }: Dialect): number => ensembles.mostExpressionBytes;

export function expression(
  dialect: Dialect,
  model: BayesModel,
  requireRoom: (bytes: number) => void,
  positive?: PositiveClass,
): string {
  const logs = logTermsOf(model);
  const places = logs.inputs.map((input) => {
    const field = trainedField(dialect, input);
    return placeSql(dialect, input, field, unqualifiedOperand(dialect, field));
  });
  // Each class spells the places out again.
  requireRoom(model.classes.length * sum(places.map(({ length }) => length)));
  return predictionExpression(dialect, model, probabilitiesSql(dialect, logs, places), positive);
}
