import type { Floats } from '../../../base/collections.js';

const CELLS_PER_BIN = 16;
const LEAST_ROWS_PER_CELL = 8;

/** Finds the bins of values through fine, even cells, nearly all of which lie within one bin. */
export class BinFinder {
  /** 1 for each bin in which another value than its top has been found. */
  readonly mixed: Uint8Array;
  private readonly origin: number;
  private readonly scale: number;
  private readonly lastCell: number;
  private readonly firstBinOfCell: Uint16Array;
  /** A cell's bin, once the cell is known to lie within a mixed one. Until then, the complement of its first bin. */
  private readonly known: Int16Array;

  /** The last top is the greatest double. */
  constructor(
    private readonly tops: Float64Array,
    rowCount: number,
  ) {
    this.mixed = new Uint8Array(tops.length);
    this.lastCell = Math.ceil(Math.min(CELLS_PER_BIN * tops.length, rowCount / LEAST_ROWS_PER_CELL));
    this.origin = tops[0];
    const density = this.lastCell / (tops[Math.max(0, tops.length - 2)] - this.origin);
    this.scale = Number.isFinite(density) && density > 0 ? density : 1;
    this.firstBinOfCell = new Uint16Array(this.lastCell + 2);
    this.known = new Int16Array(this.lastCell + 2);
    for (let bin = 0, from = 0; bin < tops.length; bin++) {
      const to = bin + 1 < tops.length ? this.cellOf(tops[bin]) + 1 : this.known.length;
      this.firstBinOfCell.fill(bin, from, to);
      this.known.fill(~bin, from, to);
      from = to;
    }
  }

  /** A missing value gets the code after the last bin. */
  findAll(values: Floats, from: number, to: number, codes: Uint16Array): void {
    const { known, tops } = this;
    // The operators make V8 unbox these once, and not for every row.
    const origin = +this.origin;
    const scale = +this.scale;
    const lastCell = this.lastCell | 0;
    for (let row = from; row < to; row++) {
      const value = values[row];
      const cell = (value - origin) * scale;
      let code = known[cell >= 0 && cell < lastCell ? cell | 0 : lastCell];
      if (code < 0) code = value === tops[~code] ? ~code : this.search(value);
      codes[row] = code;
    }
  }

  private search(value: number): number {
    if (!Number.isFinite(value)) return this.tops.length;
    const cell = this.cellOf(value);
    const first = this.firstBinOfCell[cell];
    const last = this.firstBinOfCell[cell + 1];
    const bin = firstAtLeast(this.tops, value, first, last);
    if (value === this.tops[bin]) return bin;
    this.mixed[bin] = 1;
    // The last cell is also where missing values and those out of range are looked up.
    if (first === last && cell < this.lastCell) this.known[cell] = bin;
    return bin;
  }

  /** Never decreases as the value grows, which is all that the search relies on. */
  private cellOf(value: number): number {
    const cell = (value - this.origin) * this.scale;
    return cell < this.lastCell ? (cell > 0 ? cell | 0 : 0) : this.lastCell;
  }
}

/** The first of the tops from `first` to `last` that is at least the value, as the last is known to be. */
export function firstAtLeast(tops: Float64Array, value: number, first: number, last: number): number {
  let found = first;
  for (let span = last - first + 1; span > 1; span -= span >> 1) {
    found += (span >> 1) * +(value > tops[found + (span >> 1) - 1]);
  }
  return found;
}
