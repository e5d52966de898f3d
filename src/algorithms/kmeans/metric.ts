export const DISTANCES = ['euclidean', 'norm_euclidean', 'manhattan', 'mahalanobis'] as const;
export type Distance = (typeof DISTANCES)[number];

/** A row or a centre in the table's own units: a number for each continuous input, and a label for each nominal one. */
export type Point = readonly (number | string)[];

/** The least and the largest value of an input. A nominal one has 0 to 0. */
export interface Bounds {
  readonly min: number;
  readonly max: number;
}

export type Matrix = readonly (readonly number[])[];

/** How one input counts. A continuous value is measured as `(x - origin) / scale`, or as 0 if the scale is 0. */
export interface MetricAxis {
  readonly nominal: boolean;
  /** Multiplies the input's term in the sum. */
  readonly weight: number;
  /** It cancels in every difference, and is there to keep a large offset from costing precision. */
  readonly origin: number;
  readonly scale: number;
}

export interface Metric {
  readonly distance: Distance;
  readonly axes: readonly MetricAxis[];
  /** Between the inputs, for `mahalanobis` alone. */
  readonly correlations?: Matrix;
}

/** An input of which less than this share of the variance is its own follows from the others. */
const LEAST_OWN_VARIANCE = 1e-10;

/** The metric for rows that have only some of the inputs. */
export function restrictedTo({ distance, axes, correlations }: Metric, inputs: readonly number[]): Metric {
  return {
    distance,
    axes: inputs.map((input) => axes[input]),
    correlations: correlations && inputs.map((row) => inputs.map((column) => correlations[row][column])),
  };
}

/** The rows of the Cholesky factor. They stop short at the first input that follows from those before it. */
export function cholesky(correlations: Matrix): Matrix {
  const factor: number[][] = [];
  for (const [i, correlation] of correlations.entries()) {
    const row: number[] = [];
    const remainder = (j: number, other: readonly number[]): number =>
      row.reduce((left, entry, m) => left - entry * other[m], correlation[j]);
    for (let j = 0; j < i; j++) row.push(remainder(j, factor[j]) / factor[j][j]);
    const own = remainder(i, row);
    if (!(own > LEAST_OWN_VARIANCE)) break;
    factor.push([...row, Math.sqrt(own)]);
  }
  return factor;
}

/** The lower triangular matrix that turns Mahalanobis distances between standard scores into Euclidean ones. */
export function whitening(correlations: Matrix): Matrix {
  const inverse: number[][] = [];
  for (const [i, row] of cholesky(correlations).entries()) {
    const solved = new Array<number>(i + 1).fill(0).fill(1, i);
    for (let m = 0; m < i; m++) for (let j = 0; j <= m; j++) solved[j] -= row[m] * inverse[m][j];
    inverse.push(solved.map((entry) => entry / row[i]));
  }
  return inverse;
}
