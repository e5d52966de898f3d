import { type Floats, inStretches } from '../../../base/collections.js';
import type { Winner } from '../candidates.js';
import { nominalTest } from '../growth.js';
import { splitBetween } from '../threshold.js';
import { type SplitTest, valuesSentLeft } from '../tree.js';
import { firstAtLeast } from './bin-finder.js';
import type { CodedInput, Codes } from './codes.js';
import { markWords, nextInRange } from './kernels.js';
import type { NodeRows } from './targets.js';

/** Works out which way each of a node's rows goes. Nearly all are decided by their code alone. */
export class Sides {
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

  mark(node: NodeRows, input: CodedInput, winner: Winner): SplitTest {
    const { leftCodes, bits, rows } = this;
    const { codes, tops, numbers } = input;
    leftCodes.fill(0, 0, tops.length);
    leftCodes[tops.length] = winner.missing === 'left' ? 1 : 0;
    if (!numbers) {
      const test = nominalTest(winner);
      for (const rank of valuesSentLeft(test)) leftCodes[rank] = 1;
      this.markByCode(node, codes);
      return test;
    }
    const cutCode = firstAtLeast(tops, winner.at, 0, tops.length - 1);
    leftCodes.fill(1, 0, tops[cutCode] === winner.at ? cutCode + 1 : cutCode);
    this.markByCode(node, codes);
    const gap = new Gap(input, numbers.values, winner.at);
    inStretches(node.start, node.end, (from, to) => {
      for (let i = gap.nextNear(from, to); i < to; i = gap.nextNear(i + 1, to)) {
        if (gap.narrow(codes[i], rows[i])) bits[(i - node.start) >> 5] |= 1 << (i - node.start);
      }
    });
    return splitBetween(gap.below, gap.above);
  }

  private markByCode({ start, end }: NodeRows, codes: Codes): void {
    inStretches(start, end, (from, to) => markWords(codes, from, to, this.leftCodes, this.bits, (from - start) >> 5));
  }
}

/** Closes in on the two values that a cut lies between. Only rows whose codes are still near it need a look. */
class Gap {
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
