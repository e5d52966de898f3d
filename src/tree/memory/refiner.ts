import { type Histogram, ROWS } from '../histogram.js';
import type { Axis, Lead, SplitSearch } from '../search.js';
import type { RawInput } from './binning.js';
import type { CodeMatrix } from './codes.js';
import type { NodeRows, RowOrder, Targets } from './targets.js';
import { inTiles } from './tiles.js';
import { rangeOf } from './totals.js';

/** Up to this many rows are sorted; more are binned again. */
const MOST_SORTED = 24;
const MOST_BINS = 256;
const ROWS_PER_BIN = 4;

/** A lead in the histogram of one column of the code matrix. */
export interface CodedLead extends Lead {
  readonly axis: Axis;
  readonly column: number;
  readonly values: Float64Array;
  /** How many rows the bin has. */
  readonly rows: number;
}

/** Looks at the actual values of rows, for bins that may hide the best split and for nodes too small for histograms. */
export class Refiner {
  /** The rows being looked at: their values, and their positions in the row order. */
  private values = new Float64Array(0);
  private positions = new Int32Array(0);
  private spareValues = new Float64Array(0);
  private sparePositions = new Int32Array(0);
  /** Reused by every histogram, which is finished with once it has been scanned. */
  private readonly histogram: { size: number } & Omit<Histogram, 'size'>;
  private readonly lows = new Float64Array(MOST_BINS);
  /** For each bin of the code matrix that is being collected, where its next row goes; for the others, -1. */
  private readonly next: Int32Array;
  private node!: NodeRows;
  private search!: SplitSearch;

  constructor(
    private readonly order: RowOrder,
    private readonly targets: Targets,
    binCount: number,
  ) {
    this.next = new Int32Array(binCount).fill(-1);
    const bins = new Float64Array(MOST_BINS * targets.width);
    this.histogram = { size: 0, bins, tops: new Float64Array(MOST_BINS), mixed: new Uint8Array(MOST_BINS) };
  }

  begin(node: NodeRows, search: SplitSearch): void {
    this.node = node;
    this.search = search;
  }

  /** Searches an input for which the node has no histogram. */
  searchValues(input: number, raw: RawInput): void {
    const nominal = 'ranks' in raw;
    const { node, targets } = this;
    const { rows } = this.order;
    this.reserve(node.end - node.start);
    let missing: Float64Array | undefined;
    let count = 0;
    for (let i = node.start; i < node.end; i++) {
      const value = nominal ? raw.ranks[rows[i]] : raw.values[rows[i]];
      if (nominal ? value < 0 : Number.isNaN(value)) {
        missing ??= new Float64Array(targets.width);
        targets.add(node, i, missing, 0);
      } else {
        this.values[count] = value;
        this.positions[count++] = i;
      }
    }
    const axis = { input, nominal, missing };
    if (nominal && this.search.rules.subsets) this.search.scan(axis, this.binEachRank(count));
    else this.refine(axis, 0, count);
  }

  /** Collects the rows of all the leads in one pass over the node, and follows each that is still worth it. */
  follow(leads: CodedLead[], matrix: CodeMatrix): void {
    const { next, node } = this;
    let count = 0;
    for (const { bin, column, rows } of leads) {
      next[matrix.firstBins[column] + bin] = count;
      count += rows;
    }
    this.reserve(count);
    const columns = Int32Array.from(new Set(leads.map(({ column }) => column))).sort();
    const [first, last] = [columns[0], columns[columns.length - 1]];
    inTiles(this.order.rows, node.start, node.end, matrix, first, last, (from, to) =>
      collect(this.order.rows, from, to, matrix, columns, next, this.positions),
    );
    for (const { axis, column, bin, rows, bound, before, values } of leads) {
      const end = next[matrix.firstBins[column] + bin];
      next[matrix.firstBins[column] + bin] = -1;
      if (!this.search.worthFollowing(bound)) continue;
      gather(values, this.order.rows, this.positions, end - rows, end, this.values);
      this.refine(axis, end - rows, end, before);
    }
  }

  private refine(axis: Axis, from: number, to: number, before?: Float64Array): void {
    const { values, search, histogram } = this;
    if (to - from <= MOST_SORTED) {
      this.binEachValue(from, to);
      search.scan(axis, histogram, before);
      return;
    }
    const [low, high] = rangeOf(values, from, to);
    const starts = this.binEvenly(from, to, low, high);
    const leads = search.scan(axis, histogram, before);
    if (leads.length === 0) return;
    this.group(from, to, low, high, starts.slice());
    for (const lead of leads.sort(mostPromisingFirst)) {
      if (search.worthFollowing(lead.bound)) this.refine(axis, starts[lead.bin], starts[lead.bin + 1], lead.before);
    }
  }

  private binEachRank(count: number): Histogram {
    const { values, positions, targets } = this;
    const tops = Float64Array.from(new Set(values.subarray(0, count))).sort();
    const binOf = new Map(Array.from(tops, (rank, bin) => [rank, bin]));
    const bins = new Float64Array(tops.length * targets.width);
    for (let i = 0; i < count; i++)
      targets.add(this.node, positions[i], bins, (binOf.get(values[i]) as number) * targets.width);
    return { size: tops.length, bins, tops, mixed: new Uint8Array(tops.length) };
  }

  private binEachValue(from: number, to: number): void {
    const { values, positions, histogram, targets } = this;
    for (let i = from + 1; i < to; i++) {
      const value = values[i];
      const position = positions[i];
      let j = i;
      for (; j > from && values[j - 1] > value; j--) {
        values[j] = values[j - 1];
        positions[j] = positions[j - 1];
      }
      values[j] = value;
      positions[j] = position;
    }
    let bin = -1;
    for (let i = from; i < to; i++) {
      if (i === from || values[i] !== values[i - 1]) {
        histogram.tops[++bin] = values[i];
        histogram.mixed[bin] = 0;
        for (let k = 0; k < targets.width; k++) histogram.bins[bin * targets.width + k] = 0;
      }
      targets.add(this.node, positions[i], histogram.bins, bin * targets.width);
    }
    histogram.size = bin + 1;
  }

  /** Gives where each bin would start if the rows were grouped by bin, and where the last would end. */
  private binEvenly(from: number, to: number, low: number, high: number): number[] {
    const { values, positions, histogram, targets, lows, node } = this;
    const { bins, tops, mixed } = histogram;
    const { width } = targets;
    const size = Math.min(MOST_BINS, Math.ceil((to - from) / ROWS_PER_BIN));
    histogram.size = size;
    bins.fill(0, 0, size * width);
    tops.fill(low, 0, size);
    lows.fill(high, 0, size);
    for (let i = from; i < to; i++) {
      const value = values[i];
      const bin = evenBin(value, low, high, size);
      targets.add(node, positions[i], bins, bin * width);
      tops[bin] = Math.max(tops[bin], value);
      lows[bin] = Math.min(lows[bin], value);
    }
    const starts = [from];
    for (let bin = 0; bin < size; bin++) {
      mixed[bin] = lows[bin] < tops[bin] ? 1 : 0;
      starts.push((starts[bin] + bins[bin * width + ROWS]) | 0);
    }
    return starts;
  }

  private group(from: number, to: number, low: number, high: number, next: number[]): void {
    const { values, positions, spareValues, sparePositions } = this;
    const size = next.length - 1;
    for (let i = from; i < to; i++) {
      const place = next[evenBin(values[i], low, high, size)]++;
      spareValues[place] = values[i];
      sparePositions[place] = positions[i];
    }
    for (let i = from; i < to; i++) {
      values[i] = spareValues[i];
      positions[i] = sparePositions[i];
    }
  }

  private reserve(count: number): void {
    if (this.values.length >= count) return;
    const room = Math.min(2 * count, this.order.rows.length);
    this.values = new Float64Array(room);
    this.positions = new Int32Array(room);
    this.spareValues = new Float64Array(room);
    this.sparePositions = new Int32Array(room);
  }
}

export function mostPromisingFirst(a: Lead, b: Lead): number {
  return a.bound === b.bound ? 0 : b.bound - a.bound;
}

/** `low` and `high` land in different bins unless they are equal, so binning again always gets somewhere. */
function evenBin(value: number, low: number, high: number, size: number): number {
  const range = high - low;
  const share = range < Number.POSITIVE_INFINITY ? (value - low) / range : (value / 2 - low / 2) / (high / 2 - low / 2);
  return (share * (size - 0.5)) | 0;
}

function collect(
  rows: Int32Array,
  start: number,
  end: number,
  { codes, stride, firstBins }: CodeMatrix,
  columns: Int32Array,
  next: Int32Array,
  positions: Int32Array,
): void {
  for (let i = start; i < end; i++) {
    const row = rows[i] * stride;
    for (let c = 0; c < columns.length; c++) {
      const bin = firstBins[columns[c]] + codes[row + columns[c]];
      if (next[bin] >= 0) positions[next[bin]++] = i;
    }
  }
}

function gather(
  source: Float64Array,
  rows: Int32Array,
  positions: Int32Array,
  from: number,
  to: number,
  values: Float64Array,
): void {
  for (let i = from; i < to; i++) values[i] = source[rows[positions[i]]];
}
