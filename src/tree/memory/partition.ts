import type { Winner } from '../candidates.js';
import { nominalTest } from '../growth.js';
import { splitBetween } from '../threshold.js';
import { type SplitTest, type ThresholdSplit, valuesSentLeft } from '../tree.js';
import type { BinnedInput } from './binning.js';
import type { NodeRows, RowOrder } from './targets.js';

/** Reorders a node's range of positions so that its left child comes first. Rows stay ascending on each side. */
export class Partitioner {
  private readonly goesLeft: Uint8Array;
  private readonly spareRows: Int32Array;
  private readonly spareNumbers: Float64Array;

  constructor(private readonly order: RowOrder) {
    this.goesLeft = new Uint8Array(order.rows.length);
    this.spareRows = new Int32Array(order.rows.length);
    this.spareNumbers = new Float64Array(order.rows.length);
  }

  /** `middle` is where the right child starts. */
  split(node: NodeRows, input: BinnedInput, candidate: Winner): { middle: number; test: SplitTest } {
    const { targets, weights } = this.order;
    const rows = this.order.rows.subarray(node.start, node.end);
    const missingLeft = candidate.missing === 'left' ? 1 : 0;
    const test =
      'values' in input
        ? markByThreshold(rows, input.values, candidate.at, missingLeft, this.goesLeft, this.spareNumbers)
        : markByValues(rows, input.ranks, candidate, missingLeft, this.goesLeft);
    if (weights) moveWeightsLeftFirst(weights.subarray(node.start, node.end), this.goesLeft, this.spareNumbers);
    const leftCount = moveRowsLeftFirst(
      rows,
      targets.subarray(node.start, node.end),
      this.goesLeft,
      this.spareRows,
      this.spareNumbers,
    );
    return { middle: node.start + leftCount, test };
  }
}

/** Written without a branch on the side, which cannot be predicted and would keep cache misses from overlapping. */
function markByThreshold(
  rows: Int32Array,
  values: Float64Array,
  at: number,
  missingLeft: number,
  goesLeft: Uint8Array,
  gathered: Float64Array,
): ThresholdSplit {
  for (let i = 0; i < rows.length; i++) gathered[i] = values[rows[i]];
  let below = Number.NEGATIVE_INFINITY;
  let above = Number.POSITIVE_INFINITY;
  for (let i = 0; i < rows.length; i++) {
    const value = gathered[i];
    const left = +(value <= at);
    goesLeft[i] = left | (missingLeft & +Number.isNaN(value));
    if ((+(value > below) & +(value < above)) === 0) continue;
    if (left === 1) below = value;
    else above = value;
  }
  return splitBetween(below, above);
}

function markByValues(
  rows: Int32Array,
  ranks: Int32Array,
  winner: Winner,
  missingLeft: number,
  goesLeft: Uint8Array,
): SplitTest {
  const test = nominalTest(winner);
  const left = new Set(valuesSentLeft(test));
  for (let i = 0; i < rows.length; i++) {
    const own = ranks[rows[i]];
    goesLeft[i] = own < 0 ? missingLeft : Number(test.kind === 'value' ? own === test.value : left.has(own));
  }
  return test;
}

function moveRowsLeftFirst(
  rows: Int32Array,
  targets: Float64Array,
  goesLeft: Uint8Array,
  spareRows: Int32Array,
  spareTargets: Float64Array,
): number {
  let left = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const target = targets[i];
    rows[left] = row;
    targets[left] = target;
    spareRows[i - left] = row;
    spareTargets[i - left] = target;
    left += goesLeft[i];
  }
  rows.set(spareRows.subarray(0, rows.length - left), left);
  targets.set(spareTargets.subarray(0, rows.length - left), left);
  return left;
}

function moveWeightsLeftFirst(weights: Float64Array, goesLeft: Uint8Array, spare: Float64Array): void {
  let left = 0;
  for (let i = 0; i < weights.length; i++) {
    if (goesLeft[i] === 1) weights[left++] = weights[i];
    else spare[i - left] = weights[i];
  }
  weights.set(spare.subarray(0, weights.length - left), left);
}
