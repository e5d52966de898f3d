// Where the parts of a shard are. memory/layout.ts says what each holds.
import { CELL_BYTES, DOUBLE_BYTES } from '../records';

export let rowCount: usize;
export let continuous: usize;
/** Vectors take two axes at a time. With an odd number, the last lane reads from the next row and counts for nothing. */
export let pairs: usize;
/** The size of a row's continuous values, and of its codes. */
export let valueBytes: usize;
export let codeBytes: usize;
export let values: usize;
export let points: usize;
export let codes: usize;

export function useRows(
  rows: usize,
  numbers: usize,
  nominal: usize,
  valuesAt: usize,
  pointsAt: usize,
  codesAt: usize,
): void {
  rowCount = rows;
  continuous = numbers;
  pairs = (numbers + 1) >> 1;
  valueBytes = numbers * DOUBLE_BYTES;
  codeBytes = nominal * CELL_BYTES;
  values = valuesAt;
  points = pointsAt;
  codes = codesAt;
}

export let valueOrigins: usize;
export let origins: usize;
export let factors: usize;

export function useScalings(valueOriginsAt: usize, originsAt: usize, factorsAt: usize): void {
  valueOrigins = valueOriginsAt;
  origins = originsAt;
  factors = factorsAt;
}

export let clusters: usize;
export let margins: usize;
export let sizes: usize;
/** 0 where centres are medians. */
export let sums: usize;

export function useClusters(clustersAt: usize, marginsAt: usize, sizesAt: usize, sumsAt: usize): void {
  clusters = clustersAt;
  margins = marginsAt;
  sizes = sizesAt;
  sums = sumsAt;
}
