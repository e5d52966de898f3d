// Searches a node whose rows are in memory: first its histograms, and then the rows of any bin that may hide the best split.

import type { Address } from '../../../base/kernels.js';
import { treeKernel } from '../kernel.js';
import { type ListedBin, listedBins } from '../open-bins.js';
import { PICKED_VALUE, PICKED_WIDTH, ROWS } from '../records.js';
import type { SplitSearch } from '../search.js';
import type { CodedInput } from './codes.js';
import type { HistogramLayout, InputLayout } from './layout.js';
import type { RowPicker } from './row-picker.js';
import type { NodeRange } from './targets.js';

/** An input whose histogram has been scanned. */
interface ScannedInput {
  readonly input: number;
  readonly layout: InputLayout;
  /** Of all the node's inputs. */
  readonly bins: Float64Array;
  readonly missing: Address;
  readonly openBins: readonly ListedBin[];
}

export class MemorySearch {
  private readonly kernel = treeKernel();
  private readonly width: number;

  constructor(
    private readonly search: SplitSearch,
    private readonly node: NodeRange,
    private readonly inputs: readonly CodedInput[],
    private readonly picker: RowPicker,
  ) {
    this.width = node.summary.totals.length;
  }

  /** Scans every histogram before it refines any open bin, since each better split found rules out more bins. */
  run(order: Iterable<number>, counted?: { readonly layout: HistogramLayout; readonly bins: Float64Array }): void {
    this.search.inKernel(() => {
      const promising: ScannedInput[] = [];
      const uncounted: number[] = [];
      for (const input of order) {
        const layout = counted?.layout.inputLayouts[input];
        if (!layout) uncounted.push(input);
        const scanned = layout && this.scan(input, layout, counted.bins);
        if (scanned?.openBins.length) promising.push(scanned);
      }
      promising.sort((a, b) => b.openBins[0].bound - a.openBins[0].bound);
      for (const scanned of promising) this.kernel.borrowing(() => this.refine(scanned));
      if (uncounted.length === 0) return;
      const originals = this.picker.allRows(this.node);
      for (const input of uncounted) this.searchValues(input, originals);
    });
  }

  private scan(input: number, layout: InputLayout, bins: Float64Array): ScannedInput | undefined {
    const { kernel, search, width } = this;
    const { start, size, tops, mixed, inKernel } = layout;
    const end = start + size * width;
    const nominal = !this.inputs[input].numbers;
    const own = kernel.put(bins, start, end + width);
    const missing = bins[end + ROWS] > 0 ? own + 8 * size * width : 0;
    search.useInput(input, nominal, missing);
    if (nominal && search.rules.subsets) {
      search.scanSubsets(input, { size, bins: bins.subarray(start, end), tops, mixed });
      return undefined;
    }
    const openBins = listedBins(kernel, kernel.run.scan(own, size, inKernel.tops, inKernel.mixed, 0, 0), width);
    if (openBins.length === 0) kernel.run.release(own);
    return { input, layout, bins, missing, openBins };
  }

  private refine({ input, layout, bins, missing, openBins: found }: ScannedInput): void {
    const { kernel, search, picker, width } = this;
    const openBins = found.filter(({ bound }) => search.tracker.canWin(bound));
    if (openBins.length === 0) return;
    const counts = openBins.map(({ bin }) => bins[layout.start + bin * width + ROWS]);
    let positions = picker.positionsInBins(this.node, input, layout, openBins, counts);
    const rows = picker.roomFor(counts.reduce((most, count) => Math.max(most, count)));
    search.useInput(input, false, missing);
    for (let at = 0; at < openBins.length; positions += 4 * counts[at++]) {
      if (!search.tracker.canWin(openBins[at].bound)) continue;
      picker.gather(input, positions, counts[at], rows);
      kernel.run.refine(rows, counts[at], openBins[at].address);
    }
  }

  /** For an input that has no histogram. */
  private searchValues(input: number, originals: Address): void {
    const { kernel, search, picker, node } = this;
    const nominal = !this.inputs[input].numbers;
    const all = node.end - node.start;
    const rows = picker.roomFor(all);
    search.useInput(input, nominal, 0);
    const count = kernel.run.copyWithValues(originals, picker.allValues(node, input), all, rows);
    if (nominal && search.rules.subsets) this.searchSubsets(input, rows, count);
    else kernel.run.refine(rows, count, 0);
    kernel.run.release(rows);
  }

  private searchSubsets(input: number, rows: Address, count: number): void {
    const { kernel, width } = this;
    const slotOf = (row: number): number => rows / 8 + row * PICKED_WIDTH + PICKED_VALUE;
    const ranks = Array.from({ length: count }, (_, row) => kernel.doubles[slotOf(row)]);
    const tops = Float64Array.from(new Set(ranks)).sort();
    const size = tops.length;
    const binOfRank = new Map(Array.from(tops, (rank, bin) => [rank, bin]));
    for (const [row, rank] of ranks.entries()) kernel.doubles[slotOf(row)] = binOfRank.get(rank) as number;
    const address = kernel.reserve(8 * size * width);
    kernel.run.binByNumber(rows, count, address, size);
    const bins = kernel.doubles.slice(address / 8, address / 8 + size * width);
    this.search.scanSubsets(input, { size, bins, tops, mixed: new Uint8Array(size) });
  }
}
