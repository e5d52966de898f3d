// Symmetric systems. Each is scaled to a diagonal of ones first, so that the units of a column do not matter.
import {
  type AbstractMatrix,
  CholeskyDecomposition,
  EigenvalueDecomposition,
  Matrix,
  SingularValueDecomposition,
  WrapperMatrix2D,
} from 'ml-matrix';
import { type Square, squareOf } from './source.js';

/** A pivot above this shows that a column is no combination of the earlier ones. */
const CLEAR_PIVOT = 1e-7;
/** Rounding in the sums can explain an eigenvalue below this share of the largest. */
const NO_EIGENVALUE = 1e-12;
const NO_ENTRY = 1e-8;

export const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, at) => sum + value * b[at], 0);
export const times = (square: Square, vector: readonly number[]): number[] => square.map((row) => dot(row, vector));
export const quadratic = (square: Square, vector: readonly number[]): number => dot(vector, times(square, vector));

function balanced(square: Square): { lengths: number[]; matrix: AbstractMatrix } {
  const lengths = square.map((row, at) => (row[at] > 0 ? Math.sqrt(row[at]) : 1));
  return {
    lengths,
    matrix: new WrapperMatrix2D(squareOf(square.length, (i, j) => square[i][j] / lengths[i] / lengths[j])),
  };
}

const leastPivotOf = (cholesky: CholeskyDecomposition): number =>
  cholesky.isPositiveDefinite() ? Math.min(...cholesky.lowerTriangularMatrix.diag()) ** 2 : 0;

export interface Factored {
  /** About the share of a double's precision that a solution keeps. */
  readonly leastPivot: number;
  solve(right: readonly number[]): number[];
}

/** The square must be finite. One that rounding has left singular, as separation does, gets the least ridge that mends it. */
export function factored(square: Square): Factored {
  const { lengths, matrix } = balanced(square);
  let cholesky = new CholeskyDecomposition(matrix);
  for (let ridge = 1e-14; !cholesky.isPositiveDefinite() && ridge < 1e6; ridge *= 100) {
    cholesky = new CholeskyDecomposition(Matrix.eye(matrix.rows, matrix.rows, ridge).add(matrix));
  }
  const unscaled = (vector: readonly number[]): number[] => vector.map((value, at) => value / lengths[at]);
  return {
    leastPivot: leastPivotOf(cholesky),
    solve: (right) => unscaled(cholesky.solve(Matrix.columnVector(unscaled(right))).getColumn(0)),
  };
}

/** A combination of columns that is 0 in every row. No other such combination has the column `redundant`. */
export interface Dependency {
  readonly redundant: number;
  readonly combination: readonly number[];
}

export function dependenciesOf(square: Square, forceSvd: boolean): Dependency[] {
  const { lengths, matrix } = balanced(square);
  if (!forceSvd && leastPivotOf(new CholeskyDecomposition(matrix)) > CLEAR_PIVOT) return [];
  const [values, vectors] = spectrumOf(matrix, forceSvd);
  const least = NO_EIGENVALUE * Math.max(...values);
  const found = values.flatMap((value, at) => (value <= least ? [vectors.getColumn(at)] : []));
  // Elimination leaves each with only the columns that it needs. Noise in the others would be magnified by their units.
  const pivots = found.map((vector) => {
    const largest = Math.max(...vector.map(Math.abs));
    const pivot = vector.findLastIndex((value) => Math.abs(value) > 0.7 * largest);
    for (const other of found) {
      const ratio = other[pivot] / vector[pivot];
      if (other !== vector) for (const at of other.keys()) other[at] -= ratio * vector[at];
    }
    return pivot;
  });
  return found.map((vector, k) => ({
    redundant: pivots[k],
    combination: vector.map((value, at) => (Math.abs(value / vector[pivots[k]]) < NO_ENTRY ? 0 : value / lengths[at])),
  }));
}

/** For sums of squares, both decompositions are the same, and that by eigenvalues is the quicker. */
function spectrumOf(matrix: AbstractMatrix, forceSvd: boolean): [number[], Matrix] {
  if (forceSvd) {
    const svd = new SingularValueDecomposition(matrix, { computeLeftSingularVectors: false });
    return [svd.diagonal, svd.rightSingularVectors];
  }
  const eigen = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return [eigen.realEigenvalues, eigen.eigenvectorMatrix];
}

const MOST_DESCENT_PRODUCTS = 2e8;

/** By coordinate descent, the step from `start` that minimises a quadratic plus each `l1` times its coordinate's size. */
export function lassoStep(
  square: Square,
  gradient: readonly number[],
  start: readonly number[],
  l1: readonly number[],
): number[] {
  const [point, slope] = [[...start], [...gradient]];
  let firstMove = 0;
  for (let sweep = 0; sweep < Math.min(1e5, MOST_DESCENT_PRODUCTS / square.length ** 2); sweep++) {
    let move = 0;
    for (const [at, row] of square.entries()) {
      if (!(row[at] > 0)) continue;
      const pull = slope[at] + row[at] * point[at];
      const next = Math.abs(pull) > l1[at] ? (pull - Math.sign(pull) * l1[at]) / row[at] : 0;
      const change = next - point[at];
      if (change === 0) continue;
      point[at] = next;
      for (let other = 0; other < row.length; other++) slope[other] -= change * row[other];
      move = Math.max(move, row[at] * change * change);
    }
    firstMove ||= move;
    if (move <= 1e-20 * firstMove) break;
  }
  return point.map((value, at) => value - start[at]);
}
