// What a fit asks of the rows. Memory and the engine give the same sums, and all else is done once, from those.
import type { Response } from './families.js';

/** A value is read as `(value - centre) / scale`. Any centre near the data serves, and the answer does not depend on it. */
export interface ColumnScaling {
  readonly centre: number;
  /** A power of two. */
  readonly scale: number;
}

export const UNSCALED: ColumnScaling = { centre: 0, scale: 1 };

export type DesignFactor =
  { readonly input: number; readonly power: number } | { readonly input: number; readonly level: number };

export interface DesignTerm extends ColumnScaling {
  readonly factors: readonly DesignFactor[];
}

/** Its columns are the scaled terms, and then the constant 1, which is there even if the model has no intercept. */
export interface Design {
  readonly terms: readonly DesignTerm[];
  readonly target: ColumnScaling;
  readonly hasIntercept: boolean;
}

export type Square = readonly (readonly number[])[];

/** Sums over the rows at some coefficients. Vectors run over the columns of one output after another. */
export interface PassTotals {
  /** The expected information. */
  readonly information: Square;
  /** Of the log likelihood. */
  readonly gradient: readonly number[];
  readonly deviance: number;
  readonly pearson: number;
  /** How many rows have a score that no mean has. */
  readonly outside: number;
  /** Of the negative binomial: the parts of the likelihood's first two derivatives by the shape that depend on the means. */
  readonly shapeSlope: number;
  readonly shapeCurve: number;
}

export interface LinearSource {
  /** The weighted sums of products of the design's columns and then the scaled target. */
  crossProducts(): Promise<Square>;
  /** `coefficients` has a list for each output. */
  pass(response: Response, coefficients: Square): Promise<PassTotals>;
}

/** Whether a term is a continuous input as it stands. */
export const isPlain = (factors: readonly DesignFactor[]): boolean =>
  factors.length === 1 && 'power' in factors[0] && factors[0].power === 1;

export function squareOf(size: number, cell: (row: number, column: number) => number): number[][] {
  const square: number[][] = [];
  for (let i = 0; i < size; i++) square.push(new Array<number>(size).fill(Number.NaN));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) square[i][j] = square[j][i] = cell(i, j);
  }
  return square;
}

/** Each pair of outputs once, in the order in which their weights are kept. */
export const outputPairs = (outputs: number): [number, number][] =>
  Array.from({ length: outputs }, (_, a) => Array.from({ length: a + 1 }, (_, b): [number, number] => [a, b])).flat();

/** Joins the squares of all pairs of outputs, of which `cell` is asked for the lower halves. */
export function informationOf(
  outputs: number,
  width: number,
  cell: (pair: number, i: number, j: number) => number,
): Square {
  return squareOf(outputs * width, (row, column) => {
    const [a, b, i, j] = [Math.floor(row / width), Math.floor(column / width), row % width, column % width];
    return cell((a * (a + 1)) / 2 + b, Math.max(i, j), Math.min(i, j));
  });
}
