import { type Histogram, ROWS } from './histogram.js';

type Bin = Float64Array | undefined;

/** The cuts of one histogram. Cut 0 lies below all its bins, and each further one above a bin that has rows. */
export class CutTable {
  /** The two sides of each cut, as bins. */
  readonly lefts: Float64Array;
  readonly rights: Float64Array;
  /** The bin just below each cut. */
  readonly bins: Int32Array;
  readonly improvements: Float64Array;
  /** For the bin just below each cut: its bound if it is an open bin, and otherwise -1. */
  readonly bounds: Float64Array;

  constructor(
    readonly room: number,
    readonly width: number,
  ) {
    this.lefts = new Float64Array(room * width);
    this.rights = new Float64Array(room * width);
    this.bins = new Int32Array(room);
    this.improvements = new Float64Array(room);
    this.bounds = new Float64Array(room).fill(-1);
  }

  /** Comes first, and gives the last cut. */
  sumLefts({ size, bins }: Histogram, before: Bin, missing: Bin): number {
    const { lefts, width } = this;
    for (let k = 0; k < width; k++) lefts[k] = (before ? before[k] : 0) + (missing ? missing[k] : 0);
    let cut = 0;
    for (let bin = 0, from = 0, to = 0; bin < size; bin++, from += width) {
      if (bins[from + ROWS] === 0) continue;
      for (let k = 0; k < width; k++, to++) lefts[to + width] = lefts[to] + bins[from + k];
      this.bins[++cut] = bin;
    }
    return cut;
  }

  sumRights({ bins }: Histogram, last: number, after: Bin, missing: Bin): void {
    const { rights, width } = this;
    for (let k = 0; k < width; k++) rights[last * width + k] = (after ? after[k] : 0) + (missing ? missing[k] : 0);
    for (let cut = last; cut > 0; cut--) {
      const from = this.bins[cut] * width;
      for (let k = 0, at = cut * width; k < width; k++, at++) rights[at - width] = rights[at] + bins[from + k];
    }
  }

  /** Spares `sumRights`, where no side can be light enough to be lost in the totals. */
  subtractRight(cut: number, totals: Float64Array): void {
    const { lefts, rights, width } = this;
    for (let k = 0, at = cut * width; k < width; k++, at++) rights[at] = totals[k] - lefts[at];
  }

  /** Copies of the sides that leave out the bin just below a cut. */
  before(cut: number): Float64Array {
    return this.lefts.slice((cut - 1) * this.width, cut * this.width);
  }

  after(cut: number): Float64Array {
    return this.rights.slice(cut * this.width, (cut + 1) * this.width);
  }
}

let scratch = new CutTable(0, 0);

/** Scans never overlap, so all those of a thread share one table. */
export function cutTableFor({ size }: Histogram, width: number): CutTable {
  if (scratch.room <= size || scratch.width !== width) scratch = new CutTable(2 * size + 1, width);
  return scratch;
}
