// How the rows of a table spread over the values of one input, or of the prediction.
import { binNumber } from '../../analysis/discretisation/bins.js';

/** Deciles, as is usual for the population stability index. */
const RANGES = 10;
/** A number that has been through a REAL column is still within its range. */
const REAL_PRECISION = 2 ** -23;

export interface ValueBins {
  readonly values: readonly string[];
  /** Whether there were further values, too many to list. */
  readonly isPartial: boolean;
}

export interface RangeBins {
  /** The lowest number, and then the upper limit of each range. There are none for a column without numbers. */
  readonly edges: readonly number[];
}

export type DriftBins = ValueBins | RangeBins;

export class ColumnHistogram {
  readonly counts: number[];
  /** The rows whose value is in no bin. */
  outside = 0;
  missing = 0;

  constructor(
    /** Null for the prediction. */
    readonly name: string | null,
    readonly bins: DriftBins,
  ) {
    this.counts = new Array('values' in bins ? bins.values.length : Math.max(0, bins.edges.length - 1)).fill(0);
  }

  get rows(): number {
    return this.counts.reduce((sum, count) => sum + count, this.outside + this.missing);
  }

  /** Takes numbers, or indexes into the bins' values with -1 for any other. What is not finite is missing. */
  add(column: Float64Array): this {
    const binOf = 'values' in this.bins ? Number : rangeFinder(this.bins);
    for (const value of column) {
      const bin = Number.isFinite(value) ? binOf(value) : undefined;
      if (bin === undefined) this.missing++;
      else if (bin < 0) this.outside++;
      else this.counts[bin]++;
    }
    return this;
  }
}

function rangeFinder({ edges }: RangeBins): (value: number) => number {
  const [lowest, highest] = [edges[0], edges[edges.length - 1]];
  const [low, high] = [lowest - Math.abs(lowest) * REAL_PRECISION, highest + Math.abs(highest) * REAL_PRECISION];
  const limits = edges.slice(1, -1);
  return (value) => (value >= low && value <= high ? binNumber(limits, value) - 1 : -1);
}

/** Ranges with about a tenth of the numbers each. A number that fills a tenth by itself has its own. */
export function rangesFor(column: Float64Array): RangeBins {
  const all = column.slice().sort();
  const start = all.findIndex(Number.isFinite);
  if (start < 0) return { edges: [] };
  const sorted = all.subarray(start, all.findLastIndex(Number.isFinite) + 1);
  const cuts = new Set<number>();
  for (let nth = 1; nth < RANGES; nth++) {
    const value = sorted[Math.ceil((nth * sorted.length) / RANGES) - 1];
    const [first, last] = [sorted.indexOf(value), sorted.lastIndexOf(value)];
    if (first > 0 && (last - first) * RANGES >= sorted.length) cuts.add(between(sorted[first - 1], value));
    if (last + 1 < sorted.length) cuts.add(between(value, sorted[last + 1]));
  }
  // Adding 0 turns -0, which not every engine keeps, into 0.
  return { edges: [sorted[0], ...cuts, sorted[sorted.length - 1]].map((edge) => edge + 0) };
}

function between(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle : low;
}
