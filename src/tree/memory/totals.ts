// Totals over a range of positions. Each loop is a function of its own, called for a stretch at a time: V8 compiles
// a long loop while it runs, and then drops that code at every exit if the lines after the loop had not yet run.
import { FIRST_CLASS } from '../histogram.js';
import type { TargetSums } from '../spread.js';

const STRETCH = 1024;

function inStretches(start: number, end: number, visit: (from: number, to: number) => void): void {
  for (let from = start; from < end; from += STRETCH) visit(from, Math.min(end, from + STRETCH));
}

export function addClasses(
  targets: Float64Array,
  weights: Float64Array | undefined,
  start: number,
  end: number,
  bin: Float64Array,
): void {
  const totals = bin.subarray(FIRST_CLASS);
  inStretches(start, end, (from, to) => addClassStretch(targets, weights, from, to, totals));
}

function addClassStretch(
  targets: Float64Array,
  weights: Float64Array | undefined,
  from: number,
  to: number,
  totals: Float64Array,
): void {
  for (let i = from; i < to; i++) totals[targets[i] | 0] += weights === undefined ? 1 : weights[i];
}

export function sumsAbout(
  origin: number,
  targets: Float64Array,
  weights: Float64Array | undefined,
  start: number,
  end: number,
): TargetSums {
  const sums = Float64Array.of(0, 0, 0, targets[start], targets[start], origin);
  inStretches(start, end, (from, to) => addSumStretch(targets, weights, from, to, sums));
  return { origin, rows: end - start, weight: sums[0], offsets: sums[1], squares: sums[2], min: sums[3], max: sums[4] };
}

function addSumStretch(
  targets: Float64Array,
  weights: Float64Array | undefined,
  from: number,
  to: number,
  sums: Float64Array,
): void {
  let weight = 0;
  let offsets = 0;
  let squares = 0;
  const origin = sums[5];
  for (let i = from; i < to; i++) {
    const target = targets[i];
    const w = weights === undefined ? 1 : weights[i];
    const offset = target - origin;
    weight += w;
    offsets += w * offset;
    squares += w * offset * offset;
    if (target < sums[3]) sums[3] = target;
    if (target > sums[4]) sums[4] = target;
  }
  sums[0] += weight;
  sums[1] += offsets;
  sums[2] += squares;
}

/** The least and the greatest of some values, of which there is at least one. */
export function rangeOf(values: Float64Array, start: number, end: number): Float64Array {
  const range = Float64Array.of(values[start], values[start]);
  inStretches(start, end, (from, to) => widen(values, from, to, range));
  return range;
}

function widen(values: Float64Array, from: number, to: number, range: Float64Array): void {
  for (let i = from; i < to; i++) {
    if (values[i] < range[0]) range[0] = values[i];
    if (values[i] > range[1]) range[1] = values[i];
  }
}
