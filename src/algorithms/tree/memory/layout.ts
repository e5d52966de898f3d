import type { Address } from '../../../base/kernels.js';
import type { Histogram } from '../histogram.js';
import { treeKernel } from '../kernel.js';
import { type Bins, binsFor, MOST_FIGURES, mergeBins } from './binning.js';
import type { CodedInput } from './codes.js';

/** A nominal input needs a bin for each value, which pays while that is about as many as a node has rows. */
const VALUES_PER_SQUARED_BINS = 1 / 4;
const SPARE_BINS = 2;

/** One input's histogram among a node's. The bin after its last is for missing values. */
export interface InputLayout extends Omit<Histogram, 'bins'> {
  readonly ends?: Bins['ends'];
  /** The index of its first figure. */
  readonly start: number;
  /** Copies in the kernel's memory. `places` has, for each code, the index of its bin's first figure. */
  readonly inKernel: Readonly<Record<'tops' | 'mixed' | 'places', Address>>;
  /** For each bin, the first code that it holds. */
  readonly firstCodes: Int32Array;
}

/** Where the figures of a node's histograms lie. Smaller nodes get coarser ones, whose bins are runs of the finer. */
export interface HistogramLayout {
  /** About how many bins a continuous input has: a power of two. */
  readonly binCount: number;
  /** By input. One that has none is searched by its values, and has none in any coarser layout either. */
  readonly inputLayouts: readonly (InputLayout | undefined)[];
  readonly figures: number;
}

/** The bins of the codes themselves, which are the root's. */
export function finestBinCount(rows: number, inputs: number, width: number): number {
  let count = binsFor(rows, width);
  while (count > binsFor(1, width) && (count + SPARE_BINS) * inputs * width > MOST_FIGURES) count /= 2;
  return count;
}

/** Makes each layout when it is first needed, which must not be while the kernel's memory is borrowed. */
export class HistogramLayouts {
  readonly finest: HistogramLayout;
  private readonly made = new Map<number, HistogramLayout>();

  constructor(
    private readonly inputs: readonly CodedInput[],
    private readonly width: number,
  ) {
    const binCount = finestBinCount(inputs[0].codes.length, inputs.length, width);
    const fitting = smallestThatFit(inputs, width);
    const inputLayouts = inputs.map((input) =>
      fitting.has(input) ? { ...input, ends: input.numbers?.ends } : undefined,
    );
    this.finest = this.arrange(binCount, inputLayouts);
  }

  forRows(rows: number): HistogramLayout {
    return this.withBins(binsFor(rows, this.width));
  }

  withBins(binCount: number): HistogramLayout {
    if (binCount >= this.finest.binCount) return this.finest;
    const layout = this.made.get(binCount) ?? this.coarsen(this.withBins(2 * binCount));
    this.made.set(binCount, layout);
    return layout;
  }

  private coarsen(finer: HistogramLayout): HistogramLayout {
    const binCount = finer.binCount / 2;
    const inputLayouts = finer.inputLayouts.map((inputLayout) => {
      if (inputLayout?.ends) return mergeBins({ tops: inputLayout.tops, ends: inputLayout.ends }, binCount);
      return inputLayout && inputLayout.size <= VALUES_PER_SQUARED_BINS * binCount ** 2 ? inputLayout : undefined;
    });
    return this.arrange(binCount, inputLayouts);
  }

  private arrange(
    binCount: number,
    chosen: readonly (Pick<InputLayout, 'tops' | 'ends'> | undefined)[],
  ): HistogramLayout {
    let figures = 0;
    const inputLayouts = chosen.map((bins, input) => {
      if (!bins) return undefined;
      const start = figures;
      figures += (bins.tops.length + 1) * this.width;
      return layOutInput(this.inputs[input], bins.tops, bins.ends, start, this.width);
    });
    return { binCount, inputLayouts, figures };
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

function layOutInput(
  input: CodedInput,
  tops: Float64Array,
  ends: InputLayout['ends'],
  start: number,
  width: number,
): InputLayout {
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
  const kernel = treeKernel();
  const inKernel = { tops: kernel.put(tops), mixed: kernel.put(mixed), places: kernel.put(places) };
  return { size, tops, mixed, ends, start, firstCodes, inKernel };
}
