import type { Histogram } from '../histogram.js';
import { type Bins, binsFor, MOST_FIGURES, mergeBins } from './binning.js';
import type { CodedInput } from './codes.js';

/** A nominal input needs a bin for each value, which pays while that is about as many as a node has rows. */
const VALUES_PER_SQUARED_BINS = 1 / 4;
const SPARE_BINS = 2;

/** One input's histogram among a node's. The bin after its last is for missing values. */
export interface Strip extends Omit<Histogram, 'bins'> {
  readonly ends?: Bins['ends'];
  /** The index of its first figure. */
  readonly start: number;
  /** For each code, the index of its bin's first figure. */
  readonly places: Int32Array;
  /** For each bin, the first code that it holds. */
  readonly firstCodes: Int32Array;
}

/** Where the figures of a node's histograms lie. Smaller nodes get coarser ones, whose bins are runs of the finer. */
export interface Layout {
  /** About how many bins a continuous input has: a power of two. */
  readonly binCount: number;
  /** By input. One that has none is searched by its values, and has none in any coarser layout either. */
  readonly strips: readonly (Strip | undefined)[];
  readonly figures: number;
}

/** The bins of the codes themselves, which are the root's. */
export function finestBinCount(rows: number, inputs: number, width: number): number {
  let count = binsFor(rows, width);
  while (count > binsFor(1, width) && (count + SPARE_BINS) * inputs * width > MOST_FIGURES) count /= 2;
  return count;
}

/** Makes each layout when it is first needed. */
export class Layouts {
  readonly finest: Layout;
  private readonly made = new Map<number, Layout>();

  constructor(
    private readonly inputs: readonly CodedInput[],
    private readonly width: number,
  ) {
    const binCount = finestBinCount(inputs[0].codes.length, inputs.length, width);
    const fitting = smallestThatFit(inputs, width);
    const strips = inputs.map((input) => (fitting.has(input) ? { ...input, ends: input.numbers?.ends } : undefined));
    this.finest = this.arrange(binCount, strips);
  }

  forRows(rows: number): Layout {
    return this.withBins(binsFor(rows, this.width));
  }

  withBins(binCount: number): Layout {
    if (binCount >= this.finest.binCount) return this.finest;
    const layout = this.made.get(binCount) ?? this.coarsen(this.withBins(2 * binCount));
    this.made.set(binCount, layout);
    return layout;
  }

  private coarsen(finer: Layout): Layout {
    const binCount = finer.binCount / 2;
    const strips = finer.strips.map((strip) => {
      if (strip?.ends) return mergeBins({ tops: strip.tops, ends: strip.ends }, binCount);
      return strip && strip.size <= VALUES_PER_SQUARED_BINS * binCount ** 2 ? strip : undefined;
    });
    return this.arrange(binCount, strips);
  }

  private arrange(binCount: number, chosen: readonly (Pick<Strip, 'tops' | 'ends'> | undefined)[]): Layout {
    let figures = 0;
    const strips = chosen.map((bins, input) => {
      if (!bins) return undefined;
      const start = figures;
      figures += (bins.tops.length + 1) * this.width;
      return stripOf(this.inputs[input], bins.tops, bins.ends, start, this.width);
    });
    return { binCount, strips, figures };
  }
}

function smallestThatFit(inputs: readonly CodedInput[], width: number): Set<CodedInput> {
  let figures = 0;
  return new Set(
    inputs
      .toSorted((a, b) => a.tops.length - b.tops.length)
      .filter(({ tops }) => {
        figures += (tops.length + 1) * width;
        return figures <= MOST_FIGURES;
      }),
  );
}

function stripOf(input: CodedInput, tops: Float64Array, ends: Strip['ends'], start: number, width: number): Strip {
  const size = tops.length;
  const mixed = new Uint8Array(size);
  const places = new Int32Array(input.tops.length + 1).fill(start + size * width);
  const firstCodes = new Int32Array(size + 1);
  for (let code = 0, bin = 0; bin < size; code++) {
    places[code] = start + bin * width;
    const isLast = input.tops[code] === tops[bin];
    if (!isLast || input.mixed[code] === 1) mixed[bin] = 1;
    if (isLast) firstCodes[++bin] = code + 1;
  }
  return { size, tops, mixed, ends, start, places, firstCodes };
}
