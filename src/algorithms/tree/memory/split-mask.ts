import { type Floats, inStretches } from '../../../base/collections.js';
import type { BestSplit } from '../candidates.js';
import { nominalTest } from '../growth.js';
import { type SplitTest, splitBetween, valuesSentLeft } from '../tree.js';
import type { CodedInput, Codes } from './codes.js';
import { markWords, nextInRange } from './kernels.js';
import type { NodeRange } from './targets.js';

/** Works out which way each of a node's rows goes. Nearly all are decided by their code alone. */
export class SplitMask {
  /** A bit for each position from the node's start: 1 for left. */
  readonly bits: Int32Array;
  private readonly leftCodes: Uint8Array;

  constructor(
    private readonly rows: Int32Array,
    inputs: readonly CodedInput[],
  ) {
    this.bits = new Int32Array(Math.ceil(rows.length / 32));
    this.leftCodes = new Uint8Array(Math.max(...inputs.map(({ tops }) => tops.length + 1)));
  }

  mark(node: NodeRange, input: CodedInput, bestSplit: BestSplit): SplitTest {
    const { leftCodes, bits, rows } = this;
    const { codes, tops, numbers } = input;
    leftCodes.fill(0, 0, tops.length);
    leftCodes[tops.length] = bestSplit.missing === 'left' ? 1 : 0;
    if (!numbers) {
      const test = nominalTest(bestSplit);
      for (const rank of valuesSentLeft(test)) leftCodes[rank] = 1;
      this.markByCode(node, codes);
      return test;
    }
    const cutCode = firstAtLeast(tops, bestSplit.at);
    leftCodes.fill(1, 0, tops[cutCode] === bestSplit.at ? cutCode + 1 : cutCode);
    this.markByCode(node, codes);
    const gap = new ThresholdGap(input, numbers.values, bestSplit.at);
    inStretches(node.start, node.end, (from, to) => {
      for (let i = gap.nextNear(from, to); i < to; i = gap.nextNear(i + 1, to)) {
        if (gap.narrow(codes[i], rows[i])) bits[(i - node.start) >> 5] |= 1 << (i - node.start);
      }
    });
    return splitBetween(gap.below, gap.above);
  }

  private markByCode({ start, end }: NodeRange, codes: Codes): void {
    inStretches(start, end, (from, to) => markWords(codes, from, to, this.leftCodes, this.bits, (from - start) >> 5));
  }
}

/** Closes in on the two values that a cut lies between. Only rows whose codes are still near it need a look. */
class ThresholdGap {
  below = Number.NEGATIVE_INFINITY;
  above = Number.POSITIVE_INFINITY;
  private firstNear = 0;
  private lastNear: number;

  constructor(
    private readonly input: CodedInput,
    private readonly values: Floats,
    private readonly cut: number,
  ) {
    this.lastNear = input.tops.length - 1;
  }

  nextNear(from: number, to: number): number {
    return this.firstNear > this.lastNear ? to : nextInRange(this.input.codes, from, to, this.firstNear, this.lastNear);
  }

  /** Tells whether the row goes left. */
  narrow(code: number, row: number): boolean {
    const isMixed = this.input.mixed[code];
    const value = isMixed ? this.values[row] : this.input.tops[code];
    if (value <= this.cut) {
      this.below = Math.max(this.below, value);
      this.firstNear = code + 1 - isMixed;
      return true;
    }
    this.above = Math.min(this.above, value);
    this.lastNear = code - 1 + isMixed;
    return false;
  }
}

/** The last top is known to be. */
function firstAtLeast(tops: Float64Array, value: number): number {
  let found = 0;
  for (let span = tops.length; span > 1; span -= span >> 1)
    if (value > tops[found + (span >> 1) - 1]) found += span >> 1;
  return found;
}
