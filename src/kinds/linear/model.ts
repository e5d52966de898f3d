import type { FamilyName, LinkName } from '../../algorithms/linear/names.js';
import type { LoadedContributions } from '../../models/contributions/one-row.js';
import type { LabelledInput } from '../../models/model-columns.js';
import type { LoadedClassifier } from '../../models/positive-class.js';
import type { InputRow } from '../../models/row-values.js';
import type { SupervisedModel } from '../../models/target.js';

export type LinearAlgorithm = 'Linear Regression' | 'Generalized Linear Model';

/** A nominal input's labels are its levels: all that training saw, sorted. */
export interface LinearInput extends LabelledInput {
  /** Of a continuous input over the training rows. In scoring it stands for a missing value. 0 if nominal. */
  readonly mean: number;
  /** The sample standard deviation. 0 if nominal. */
  readonly deviation: number;
  /** Each level's share of the training rows, which stands for its 0 or 1 when the value is missing or unseen. */
  readonly shares: readonly number[];
}

/** A whole power of a continuous input, or 1 where a nominal input has a level and 0 elsewhere. Both are indexes from 0. */
export type TermFactor =
  { readonly input: number; readonly power: number } | { readonly input: number; readonly level: number };

/** A product of factors, each of another input. The intercept has none. */
export type LinearTerm = readonly TermFactor[];

/** The figures after the value are null when they were not asked for, or do not exist. */
export interface Coefficient {
  readonly value: number;
  readonly standardError: number | null;
  /** The value over its standard error: t or z. */
  readonly test: number | null;
  /** Two-sided. */
  readonly pValue: number | null;
}

export interface LinearDiagnostics {
  /** The training rows. */
  readonly rows: number;
  /** The rows less the number of independent coefficients. */
  readonly residualDf: number;
  /** For least squares, the residual sum of squares. */
  readonly deviance: number;
  /** The sum of the squared Pearson residuals. */
  readonly pearson: number;
  /** For least squares, the residual variance. It is 1 for a family that fixes it, and null with no degrees of freedom left. */
  readonly dispersion: number | null;
  /** Only LINEAR_REGRESSION has it, and not for a constant target. */
  readonly rSquared: number | null;
}

/**
 * The score of an output is the sum of each term times its coefficient, and the prediction is the link's `mean` of it.
 * - `bernoulli` has two classes and one output, which gives the probability of the second class.
 * - `multinomial` has an output for each class but the first, whose score is 0. The probabilities are their softmax.
 * - Other families have no classes and one output. That of `binomial` gives the probability of success in one trial.
 */
export interface LinearModel extends SupervisedModel {
  readonly algorithm: LinearAlgorithm;
  readonly inputs: readonly LinearInput[];
  /** The intercept, if there is one, is last. LINEAR_REGRESSION has the inputs in order, with a term for every level. */
  readonly terms: readonly LinearTerm[];
  /** For each output, one for each term, in the units of the table. */
  readonly coefficients: readonly (readonly Coefficient[])[];
  /** LINEAR_REGRESSION is `gaussian` with `identity`. */
  readonly family: FamilyName;
  readonly link: LinkName;
  readonly linkParameter: number;
  /** GLM always has them, and LINEAR_REGRESSION with `calculatediagnostics`. */
  readonly diagnostics?: LinearDiagnostics;
  /** With `storecovariancematrix`: the square of raw sums of products of the target, 1, and each term but the intercept. */
  readonly crossProducts?: readonly (readonly number[])[];
}

/** A linear model as `loadModel` gives it. */
export interface LoadedLinear extends Partial<LoadedClassifier>, LoadedContributions {
  readonly name: string;
  readonly algorithm: LinearAlgorithm;
  /** A class as text, or a number. It is null for a score that the link gives no mean for. */
  predict(row: InputRow): string | number | null;
}
