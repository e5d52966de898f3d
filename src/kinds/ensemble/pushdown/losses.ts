// The losses of algorithms/ensemble/assembly/losses.ts as SQL. No operation may be reordered.
import type { Objective } from '../../../algorithms/ensemble/objectives.js';
import { WIDEST_RESIDUAL, WIDEST_SCORE } from '../../../algorithms/ensemble/records.js';
import { TARGET } from './coded-rows.js';
import type { Formulas } from './formulas.js';

/** Before weighting and rounding. There is a residual and a curvature for each score. */
export interface RowLoss {
  readonly residuals: readonly string[];
  readonly curvatures: readonly string[];
  readonly loss: string;
}

/** Products with a smaller quantile round to 0 all the same, and might underflow, which is an error on PostgreSQL. */
const LEAST_QUANTILE = 2 ** -200;

/** `scores` are names. */
export function rowLoss(sql: Formulas, objective: Objective, scores: readonly string[]): RowLoss {
  switch (objective.name) {
    case 'squared':
      return squaredLoss(sql, scores[0]);
    case 'quantile':
      return quantileLoss(sql, scores[0], Math.max(objective.quantile, LEAST_QUANTILE));
    case 'poisson':
      return poissonLoss(sql, scores[0]);
    case 'logistic':
      return logisticLoss(sql, scores[0]);
    case 'softmax':
      return softmaxLoss(sql, scores);
  }
}

const clampedError = (sql: Formulas, score: string): string =>
  sql.name(sql.clamp(`${TARGET} - ${score}`, -WIDEST_RESIDUAL, WIDEST_RESIDUAL));

function squaredLoss(sql: Formulas, score: string): RowLoss {
  const error = clampedError(sql, score);
  return { residuals: [error], curvatures: [sql.double(1)], loss: `(${error} * ${error})` };
}

function quantileLoss(sql: Formulas, score: string, quantile: number): RowLoss {
  const { double } = sql;
  const error = clampedError(sql, score);
  const slope = sql.name(
    `CASE WHEN ${error} > 0 THEN ${double(quantile)} WHEN ${error} < 0 THEN ${double(quantile - 1)} ELSE ${double(0)} END`,
  );
  return { residuals: [slope], curvatures: [double(1)], loss: `(${slope} * ${error})` };
}

function poissonLoss(sql: Formulas, unclamped: string): RowLoss {
  const score = sql.name(sql.clamp(unclamped, -WIDEST_SCORE, 0.5));
  const mean = sql.exp(score);
  const residual = `(${TARGET} - ${mean})`;
  const logRatio = `(${sql.log(`greatest(${TARGET}, ${sql.double(1e-15)})`)} - ${score})`;
  return { residuals: [residual], curvatures: [mean], loss: `(${TARGET} * ${logRatio} - ${residual})` };
}

function logisticLoss(sql: Formulas, score: string): RowLoss {
  const { double } = sql;
  const odds = sql.exp(`(-least(abs(${score}), ${double(WIDEST_SCORE)}))`);
  const sign = `(${TARGET} * ${double(2)} - ${double(1)})`;
  const margin = sql.name(`${sign} * ${score}`);
  const greater = sql.name(`${double(1)} / (${odds} + ${double(1)})`);
  const lesser = `(${odds} * ${greater})`;
  return {
    residuals: [`(${sign} * CASE WHEN ${margin} < 0 THEN ${greater} ELSE ${lesser} END)`],
    curvatures: [`(${greater} * ${lesser})`],
    loss: `(${sql.clamp(`-${margin}`, 0, WIDEST_SCORE)} + ${sql.log1p(odds)})`,
  };
}

function softmaxLoss(sql: Formulas, scores: readonly string[]): RowLoss {
  const { double } = sql;
  const highest = sql.name(greatestOf(scores));
  const lags = scores.map((score) => sql.name(`greatest(${score} - ${highest}, ${double(-WIDEST_SCORE)})`));
  const exps = lags.map((lag) => sql.exp(lag));
  const sum = sql.name(exps.join(' + '));
  const shares = exps.map((exp) => `(${exp} / ${sum})`);
  const own = sql.name(
    `CASE ${lags.map((lag, k) => `WHEN ${TARGET} = ${k} THEN ${lag}`).join(' ')} ELSE ${double(0)} END`,
  );
  return {
    residuals: shares.map((share, k) => `(CASE WHEN ${TARGET} = ${k} THEN 1 ELSE 0 END - ${share})`),
    curvatures: shares.map((share) => `(${share} * (${double(1)} - ${share}))`),
    loss: `(${sql.log(sum)} - ${own})`,
  };
}

/** Old ClickHouse servers take two arguments at a time. */
function greatestOf(values: readonly string[]): string {
  const half = values.length >> 1;
  return half === 0 ? values[0] : `greatest(${greatestOf(values.slice(0, half))}, ${greatestOf(values.slice(half))})`;
}
