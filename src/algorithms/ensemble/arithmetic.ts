// Arithmetic that gives the same bits in JavaScript, in the kernels and on every engine. Sums are of whole numbers,
// so their order does not matter. Libraries differ in `exp` and `log`, so ours use only what IEEE 754 rounds exactly.
import { LOSS_CEILING } from './records.js';

/** Taylor's series at a 64th of the way, squared six times. Within 8 of 0 it has six correct digits. */
export function exp(x: number): number {
  const r = x * (1 / 64);
  let e = ((((r * (1 / 120) + 1 / 24) * r + 1 / 6) * r + 0.5) * r + 1) * r + 1;
  for (let times = 0; times < 6; times++) e *= e;
  return e;
}

/** The logarithm of `1 + x`, for x from -1/2 to 1, by the series of atanh. */
export function log1p(x: number): number {
  const z = x / (x + 2);
  const s = z * z;
  return (((((s * (2 / 11) + 2 / 9) * s + 2 / 7) * s + 2 / 5) * s + 2 / 3) * s + 2) * z;
}

/** For x from 1e-15 to 1e15. */
export function log(x: number): number {
  let root = x;
  for (let times = 0; times < 6; times++) root = Math.sqrt(root);
  return log1p(root - 1) * 64;
}

/** How many units a row's figures are rounded to. It follows from the number of rows, so that no sum can overflow. */
export interface Precision {
  /** A histogram keeps a count in this many bits, below the sum of hessians. */
  readonly countBits: number;
  /** The most that one row may add to a sum which is to stay exact in a double. */
  readonly sumScale: number;
  readonly gradientScale: number;
  readonly hessianScale: number;
}

/** With more rows, a count and a useful hessian no longer fit in 64 bits. Push-down keeps them apart. */
export const MOST_ROWS_IN_MEMORY = 2 ** 26 - 1;
const LEAST_HESSIAN_BITS = 11;

/** The ceilings are powers of two that no row's gradient or hessian passes. */
export function precisionFor(rows: number, gradientCeiling: number, hessianCeiling: number): Precision {
  const countBits = rows.toString(2).length;
  const sumBits = Math.min(30, 52 - countBits);
  const hessianBits = Math.min(sumBits, Math.max(LEAST_HESSIAN_BITS, 63 - 2 * countBits));
  const sumScale = 2 ** sumBits;
  return {
    countBits,
    sumScale,
    gradientScale: sumScale / gradientCeiling,
    hessianScale: 2 ** hessianBits / hessianCeiling,
  };
}

/** A sum of fractions, as the sum of their whole parts and that of the next `sumScale` parts. */
export type TwoPartSum = readonly [high: number, low: number];

/** The weighted loss that a two-part sum of losses stands for. */
export function lossOf([high, low]: TwoPartSum, { sumScale }: Precision): number {
  return ((high + low / sumScale) * LOSS_CEILING) / sumScale;
}

/** Leaves hold multiples of this, so that a sum over trees is exact, in whatever order it is taken. */
const LEAF_UNIT = 2 ** -32;

export function roundLeaf(value: number): number {
  return Math.floor(value / LEAF_UNIT + 0.5) * LEAF_UNIT;
}
