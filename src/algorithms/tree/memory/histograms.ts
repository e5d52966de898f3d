import { sharedArray } from '../../../base/collections.js';
import type { Address } from '../../../base/kernels.js';
import { treeKernel } from '../kernel.js';
import type { CodedInput } from './codes.js';
import { type HistogramLayout, HistogramLayouts, type InputLayout } from './layout.js';
import type { NodeRange, Targets } from './targets.js';

const MOST_SPARES = 16;
/** Enough rows to pay for bringing an input's bins into the cache. */
const STRETCH_ROWS = 65_536;

/** A node's histograms of all inputs. They are in shared memory, so they pass between threads without a copy. */
export interface NodeHistograms {
  /** Names their layout. */
  readonly binCount: number;
  readonly bins: Float64Array;
}

/** Makes the histograms of nodes: from their rows, or from those of their parent and sibling. */
export class HistogramBuilder {
  private readonly kernel = treeKernel();
  private readonly layouts: HistogramLayouts;
  /** Fresh buffers cost page faults, so old ones are used again. Each has room for the finest layout. */
  private readonly spares: Float64Array[] = [];

  constructor(
    private readonly inputs: readonly CodedInput[],
    private readonly targets: Targets,
  ) {
    this.layouts = new HistogramLayouts(inputs, targets.width);
  }

  layoutOf({ binCount }: NodeHistograms): HistogramLayout {
    return this.layouts.withBins(binCount);
  }

  count(node: NodeRange, layout = this.layouts.forRows(node.end - node.start)): NodeHistograms {
    const { kernel } = this;
    const { binCount, figures } = layout;
    const bins = this.spare();
    kernel.borrowing(() => {
      const counts = kernel.reserve(8 * figures);
      kernel.run.clear(counts, 8 * figures);
      for (let from = node.start; from < node.end; from += STRETCH_ROWS) {
        kernel.borrowing(() => this.countStretch(node, from, Math.min(node.end, from + STRETCH_ROWS), layout, counts));
      }
      kernel.run.finishCounts(counts, figures, this.targets.width);
      bins.set(kernel.doubles.subarray(counts / 8, counts / 8 + figures));
    });
    return { binCount, bins };
  }

  /** Whether taking one set of histograms from another is less work than counting this node's rows. */
  worthDeriving({ start, end }: NodeRange): boolean {
    return (end - start) * this.inputs.length > this.layouts.forRows(end - start).figures;
  }

  /** Counts the smaller child, and uses up the parent's histograms to make those of the larger. */
  derive(
    parent: NodeRange,
    own: NodeHistograms,
    smaller: NodeRange,
    larger: NodeRange,
  ): [NodeHistograms, NodeHistograms] {
    const layout = this.layouts.forRows(larger.end - larger.start);
    const derived = layout.binCount === own.binCount ? own : this.coarsen(own, layout);
    const counted = this.count(smaller, layout);
    this.targets.subtract(derived.bins, counted.bins, layout.figures, { parent, sibling: smaller, child: larger });
    return [counted, derived];
  }

  recycle(histograms: NodeHistograms | undefined): void {
    if (histograms && this.spares.length < MOST_SPARES) this.spares.push(histograms.bins);
  }

  private countStretch(node: NodeRange, from: number, to: number, layout: HistogramLayout, counts: Address): void {
    const { kernel, inputs } = this;
    this.targets.useStretch(kernel, node, from, to);
    const room = kernel.reserve(Int32Array.BYTES_PER_ELEMENT * (to - from));
    for (let input = 0; input < inputs.length; input++) {
      const { codes } = inputs[input];
      const places = layout.inputLayouts[input]?.inKernel.places;
      if (places)
        kernel.run.countCodes(kernel.copyInto(room, codes, from, to), codes.BYTES_PER_ELEMENT, places, counts);
    }
  }

  private coarsen(fine: NodeHistograms, layout: HistogramLayout): NodeHistograms {
    const coarse = { binCount: layout.binCount, bins: this.spare().fill(0, 0, layout.figures) };
    const fineLayouts = this.layoutOf(fine).inputLayouts;
    for (const [input, inputLayout] of layout.inputLayouts.entries()) {
      if (inputLayout)
        addToCoarse(fine.bins, fineLayouts[input] as InputLayout, coarse.bins, inputLayout, this.targets.width);
    }
    this.recycle(fine);
    return coarse;
  }

  private spare(): Float64Array {
    return this.spares.pop() ?? sharedArray(Float64Array, this.layouts.finest.figures);
  }
}

/** Adds each fine bin to the coarse one that holds it. */
function addToCoarse(
  fineBins: Float64Array,
  fine: InputLayout,
  bins: Float64Array,
  coarse: InputLayout,
  width: number,
): void {
  for (let from = 0, to = 0; from <= fine.size; from++) {
    const source = fine.start + from * width;
    const target = coarse.start + to * width;
    for (let k = 0; k < width; k++) bins[target + k] += fineBins[source + k];
    if (from < fine.size && fine.tops[from] === coarse.tops[to]) to++;
  }
}
