import type { Candidate } from '../candidates.js';
import { thresholdBetween } from '../growth.js';
import type { ThresholdSplit, ValueSplit } from '../tree.js';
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
  split(
    node: NodeRows,
    input: BinnedInput,
    candidate: Candidate,
  ): { middle: number; test: ThresholdSplit | ValueSplit } {
    const { targets, weights } = this.order;
    const rows = this.order.rows.subarray(node.start, node.end);
    const missingLeft = candidate.missing === 'left' ? 1 : 0;
    const test = input.values
      ? markByThreshold(rows, input, input.values, candidate.at, missingLeft, this.goesLeft)
      : markByValue(rows, input, candidate.at, missingLeft, this.goesLeft);
    const leftCount = moveLeftFirst(rows, this.goesLeft, this.spareRows);
    moveLeftFirst(targets.subarray(node.start, node.end), this.goesLeft, this.spareNumbers);
    if (weights) moveLeftFirst(weights.subarray(node.start, node.end), this.goesLeft, this.spareNumbers);
    return { middle: node.start + leftCount, test };
  }
}

/** Codes settle most rows. Values are read only in the bin of the cut and the nearest occupied one on each side. */
function markByThreshold(
  rows: Int32Array,
  { codes, tops }: BinnedInput,
  values: Float64Array,
  at: number,
  missingLeft: number,
  goesLeft: Uint8Array,
): ThresholdSplit {
  const cutBin = firstAtLeast(tops, at);
  const missingCode = tops.length;
  let [below, above] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  let [belowBin, aboveBin] = [0, missingCode - 1];
  for (let i = 0; i < rows.length; i++) {
    const code = codes[rows[i]];
    // Written without branches, since the side of a row cannot be predicted.
    goesLeft[i] = ((code - cutBin) >>> 31) | (missingLeft & ((missingCode - 1 - code) >>> 31));
    if (((code - belowBin) | (aboveBin - code)) < 0) continue;
    const value = values[rows[i]];
    if (value <= at) {
      goesLeft[i] = 1;
      below = Math.max(below, value);
      belowBin = code;
    } else {
      above = Math.min(above, value);
      aboveBin = code;
    }
  }
  return { kind: 'threshold', threshold: thresholdBetween(below, above) };
}

function markByValue(
  rows: Int32Array,
  { codes, tops }: BinnedInput,
  rank: number,
  missingLeft: number,
  goesLeft: Uint8Array,
): ValueSplit {
  for (let i = 0; i < rows.length; i++) {
    const code = codes[rows[i]];
    goesLeft[i] = code === tops.length ? missingLeft : Number(code === rank);
  }
  return { kind: 'value', value: rank };
}

function firstAtLeast(sorted: Float64Array, value: number): number {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] >= value) high = middle;
    else low = middle + 1;
  }
  return low;
}

function moveLeftFirst<Items extends Int32Array | Float64Array>(
  items: Items,
  goesLeft: Uint8Array,
  spare: Items,
): number {
  let left = 0;
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    items[left] = item;
    spare[i - left] = item;
    left += goesLeft[i];
  }
  items.set(spare.subarray(0, items.length - left), left);
  return left;
}
