import type { ThresholdSplit } from './tree.js';

export const FEWEST_DIGITS = 6;
const MOST_DIGITS = 17;
/** How far a printed threshold may lie from the true one, as a share of the gap between the values that it parts. */
const LEEWAY = 1e-3;

/** The split between the largest value that goes left and the smallest that goes right (Infinity if none does). */
export function splitBetween(left: number, right: number): ThresholdSplit {
  if (right === Number.POSITIVE_INFINITY) return { kind: 'threshold', threshold: Number.MAX_VALUE };
  const middle = left / 2 + right / 2;
  const threshold = middle >= left && middle < right ? middle : left;
  // One digit after the point is kept, so that no whole number seems to change sides.
  let digits = Math.min(MOST_DIGITS, Math.max(FEWEST_DIGITS, Math.floor(Math.log10(Math.abs(threshold))) + 2));
  const leeway = LEEWAY * right - LEEWAY * left;
  while (digits < MOST_DIGITS && Math.abs(Number(threshold.toPrecision(digits)) - threshold) > leeway) digits++;
  return { kind: 'threshold', threshold, digits };
}
