// The arithmetic of `score.ts` as SQL.
import type { Field } from '../../columns/expressions.js';
import type { Dialect } from '../../engines/dialect.js';
import { chainSql } from '../../engines/queries/nearest.js';
import { comparesAsNumber } from '../../models/model-columns.js';
import { bothClasses, clampSql, softmaxStages, throughStages } from '../../models/prediction-sql.js';
import { givesProbability, type LevelValues, type SafeSizes, type ScoreFormula } from './formula.js';
import { inverseLinkOf } from './inverse-links.js';
import type { LinearInput, LinearModel } from './model.js';

/** What products take from an input: a number, or the place of its level from 1, with 0 for none. It is never NULL. */
export function inputSql(
  dialect: Dialect,
  input: LinearInput,
  [least, most]: SafeSizes,
  field: Field,
  sql: string,
): string {
  const { double } = dialect;
  if (input.nominal) {
    const isText = !comparesAsNumber(field);
    return dialect.ensembles.placeAmong({ sql, isText }, isText ? input.labels : input.labels.map(Number));
  }
  const filled = `coalesce(${sql}, ${double(input.mean)})`;
  return `CASE WHEN abs(${filled}) < ${double(least)} THEN ${double(0)} ELSE ${clampSql(dialect, filled, -most, most)} END`;
}

/** The score of each output, given `inputSql` or a name for it. */
export function scoresSql(dialect: Dialect, { outputs }: ScoreFormula, sqlOf: (input: number) => string): string[] {
  const factorSql = (factor: number | LevelValues): string =>
    typeof factor === 'number' ? dialect.double(factor) : dialect.elementAt(factor.values, sqlOf(factor.input));
  return outputs.map((products) =>
    chainSql(
      products.map(({ first, indicators, numbers }) =>
        [...[first, ...indicators].map(factorSql), ...numbers.map(sqlOf)].join(' * '),
      ),
      '+',
    ),
  );
}

/** The mean of a model with one output. `score` is repeated, so it should be a name. */
export function meanSql(dialect: Dialect, model: LinearModel, score: string): string {
  const { double } = dialect;
  const { range, gap, sql } = inverseLinkOf(model.link, model.linkParameter);
  const isProbability = givesProbability(model);
  const formula = sql(range ? clampSql(dialect, score, ...range) : score, dialect);
  const mean = isProbability ? clampSql(dialect, formula, 0, 1) : formula;
  if (!gap) return mean;
  const edge = !Number.isNaN(gap.mean) ? double(gap.mean) : isProbability ? double(1) : 'NULL';
  return `CASE WHEN ${score} >= ${double(gap.from)} AND ${score} <= ${double(gap.to)} THEN ${edge} ELSE ${mean} END`;
}

/** The array of the probabilities of a classifier's classes. */
export function probabilitiesSql(dialect: Dialect, model: LinearModel, scores: readonly string[]): string {
  const { array } = dialect.ensembles;
  if (model.family === 'multinomial') {
    return throughStages(dialect, array([dialect.double(0), ...scores]), softmaxStages(dialect, scores.length + 1));
  }
  return throughStages(dialect, array(scores), [(items) => [meanSql(dialect, model, `${items}[1]`)], bothClasses]);
}
