import { type Histogram, ROWS } from '../histogram.js';
import type { NodeRange, Targets } from './targets.js';

const MOST_BINS = 256;
const ROWS_PER_BIN = 4;

/** Some of a node's rows with their values in one input, to be binned finely. Each histogram replaces the last. */
export class PickedRows {
  positions = new Int32Array(0);
  values = new Float64Array(0);
  private binOfRow = new Uint8Array(0);
  private sparePositions = new Int32Array(0);
  private spareValues = new Float64Array(0);
  private readonly histogram: { size: number } & Omit<Histogram, 'size'>;
  private readonly lows = new Float64Array(MOST_BINS);
  private readonly next = new Int32Array(MOST_BINS);

  constructor(
    private readonly targets: Targets,
    private readonly mostRows: number,
  ) {
    const bins = new Float64Array(MOST_BINS * targets.width);
    this.histogram = { size: 0, bins, tops: new Float64Array(MOST_BINS), mixed: new Uint8Array(MOST_BINS) };
  }

  /** Forgets the rows that were picked. */
  reserve(count: number): void {
    if (this.values.length >= count) return;
    const room = Math.min(2 * count, this.mostRows);
    this.positions = new Int32Array(room);
    this.values = new Float64Array(room);
    this.binOfRow = new Uint8Array(room);
    this.sparePositions = new Int32Array(room);
    this.spareValues = new Float64Array(room);
  }

  /** For the first `count` rows, however many values they have. */
  binEachRank(node: NodeRange, count: number): Histogram {
    const { values, positions, targets } = this;
    const tops = Float64Array.from(new Set(values.subarray(0, count))).sort();
    const binOf = new Map(Array.from(tops, (rank, bin) => [rank, bin]));
    const bins = new Float64Array(tops.length * targets.width);
    for (let i = 0; i < count; i++)
      targets.add(node, positions[i], bins, (binOf.get(values[i]) as number) * targets.width);
    return { size: tops.length, bins, tops, mixed: new Uint8Array(tops.length) };
  }

  /** For a few rows only, since it sorts by insertion. */
  binEachValue(node: NodeRange, from: number, to: number): Histogram {
    const { values, positions, histogram, targets } = this;
    const { bins, tops, mixed } = histogram;
    const { width } = targets;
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
        tops[++bin] = values[i];
        mixed[bin] = 0;
        for (let k = 0; k < width; k++) bins[bin * width + k] = 0;
      }
      targets.add(node, positions[i], bins, bin * width);
    }
    histogram.size = bin + 1;
    return histogram;
  }

  /** The least and the greatest value land in different bins, so binning again always gets somewhere. */
  binEvenly(node: NodeRange, from: number, to: number): Histogram {
    const { values, positions, binOfRow, histogram, targets, lows } = this;
    const { bins, tops, mixed } = histogram;
    const { width } = targets;
    const size = Math.min(MOST_BINS, Math.ceil((to - from) / ROWS_PER_BIN));
    histogram.size = size;
    assignEvenly(values, from, to, size, binOfRow);
    bins.fill(0, 0, size * width);
    // Any value of a bin shows whether it has others.
    for (let i = from; i < to; i++) lows[binOfRow[i]] = values[i];
    for (let bin = 0; bin < size; bin++) {
      tops[bin] = lows[bin];
      mixed[bin] = 0;
    }
    for (let i = from; i < to; i++) {
      const bin = binOfRow[i];
      targets.add(node, positions[i], bins, bin * width);
      tops[bin] = Math.max(tops[bin], values[i]);
      mixed[bin] |= +(values[i] !== lows[bin]);
    }
    return histogram;
  }

  /** Orders the rows that were just binned evenly by their bins. Gives where each bin starts, and where the last ends. */
  groupByBin(from: number, to: number): number[] {
    const { values, positions, binOfRow, spareValues, sparePositions, next } = this;
    const { size, bins } = this.histogram;
    const starts = [from];
    for (let bin = 0; bin < size; bin++) {
      next[bin] = starts[bin];
      starts.push((starts[bin] + bins[bin * this.targets.width + ROWS]) | 0);
    }
    for (let i = from; i < to; i++) {
      const place = next[binOfRow[i]]++;
      spareValues[place] = values[i];
      sparePositions[place] = positions[i];
    }
    for (let i = from; i < to; i++) {
      values[i] = spareValues[i];
      positions[i] = sparePositions[i];
    }
    return starts;
  }
}

function assignEvenly(values: Float64Array, from: number, to: number, size: number, binOfRow: Uint8Array): void {
  let low = values[from];
  let high = low;
  for (let i = from; i < to; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  // Halves keep the widest ranges from overflowing, but would lose the last bit of the narrowest.
  const scale = high - low < Number.POSITIVE_INFINITY ? 1 : 0.5;
  const range = high * scale - low * scale;
  for (let i = from; i < to; i++) binOfRow[i] = (((values[i] * scale - low * scale) / range) * (size - 0.5)) | 0;
}
