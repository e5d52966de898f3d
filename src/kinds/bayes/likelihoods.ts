// From counts to probabilities.
import { sum } from '../../base/floats.js';
import type { BayesInput, BayesModel } from './model.js';

/** Logarithms on this grid add up exactly in any order, so every engine breaks a tie in the same way. */
const GRID = 2 ** 40;

const logOf = (probability: number): number => Math.round(Math.log(probability) * GRID) / GRID + 0;

/** By class, the rows in which the input is not missing. */
export function presentCounts({ counts }: BayesInput, classCount: number): number[] {
  const totals = Array<number>(classCount).fill(0);
  for (const ofValue of counts) for (const [k, count] of ofValue.entries()) totals[k] += count;
  return totals;
}

export function priorsOf({ classCounts, isBalanced }: BayesModel): number[] {
  const total = sum(classCounts);
  return classCounts.map((count) => (isBalanced ? 1 / classCounts.length : count / total));
}

/** Laid out as the input's counts. A class that never has the input finds all its values equally likely. */
export function likelihoodsOf({ classes, mEstimation }: BayesModel, input: BayesInput): number[][] {
  const totals = presentCounts(input, classes.length);
  const valueCount = input.counts.filter((ofValue) => ofValue.length > 0).length;
  return input.counts.map((ofValue) =>
    ofValue.map((count, k) =>
      mEstimation || totals[k] === 0 ? (count + 1) / (totals[k] + valueCount) : (count || 0.5) / totals[k],
    ),
  );
}

/** A class's score is its prior and a term for each input. */
export interface LogTerms {
  readonly priors: readonly number[];
  /** The inputs that had a value in training. */
  readonly inputs: readonly BayesInput[];
  /** By input, class and place. A label or bin has its place from 1, and place 0 is for a missing or unseen value. */
  readonly terms: readonly (readonly (readonly number[])[])[];
}

/** Only differences between classes matter, so a value's terms are centred, which keeps their sums small. */
export function logTermsOf(model: BayesModel): LogTerms {
  const inputs = model.inputs.filter(({ counts }) => counts.some((ofValue) => ofValue.length > 0));
  const terms = inputs.map((input) => {
    const centred = likelihoodsOf(model, input).map((ofValue) => {
      const logs = ofValue.map(logOf);
      const mean = Math.round((sum(logs) / logs.length) * GRID) / GRID;
      return logs.map((log) => log - mean);
    });
    return model.classes.map((_, k) => [0, ...centred.map((ofValue) => ofValue[k] ?? 0)]);
  });
  return { priors: priorsOf(model).map(logOf), inputs, terms };
}

/** Each input's share of the mutual information that the inputs have, one by one, with the class. */
export function importancesOf({ inputs, classCounts }: BayesModel): number[] {
  const gains = inputs.map((input) => {
    const totals = presentCounts(input, classCounts.length);
    const rows = sum(totals);
    const gainOf = (ofValue: readonly number[]): number => {
      const withValue = sum(ofValue);
      return sum(ofValue.map((count, k) => count && count * Math.log((count * rows) / (withValue * totals[k]))));
    };
    return Math.max(0, sum(input.counts.map(gainOf)));
  });
  const total = sum(gains);
  return gains.map((gain) => (total > 0 ? gain / total : 0));
}
