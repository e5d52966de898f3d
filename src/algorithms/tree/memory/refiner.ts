import { inStretches } from '../../../base/collections.js';
import { type NodeInput, type OpenBin, type OuterTotals, ROWS } from '../histogram.js';
import type { SplitSearch } from '../search.js';
import type { CodedInput } from './codes.js';
import { pick } from './kernels.js';
import type { InputLayout } from './layout.js';
import { PickedRows } from './picked-rows.js';
import type { NodeRange, Targets } from './targets.js';

/** Up to this many rows are sorted; more are binned again. */
export const MOST_SORTED = 24;

/** Looks at the actual values of rows, for bins that may hide the best split and for inputs without a histogram. */
export class Refiner {
  private readonly picked: PickedRows;
  /** For each code of the input whose open bins are being refined, 1 more than the number of its open bin, or 0. */
  private readonly openBinOfCode: Int32Array;
  private node!: NodeRange;
  private search!: SplitSearch;

  constructor(
    private readonly inputs: readonly CodedInput[],
    private readonly rows: Int32Array,
    private readonly targets: Targets,
  ) {
    this.picked = new PickedRows(targets, rows.length);
    this.openBinOfCode = new Int32Array(
      Math.max(...inputs.map(({ tops, numbers }) => (numbers ? tops.length + 1 : 0))),
    );
  }

  begin(node: NodeRange, search: SplitSearch): void {
    this.node = node;
    this.search = search;
  }

  searchValues(input: number): void {
    const { node, targets, picked, search } = this;
    const { codes, tops, numbers } = this.inputs[input];
    picked.reserve(node.end - node.start);
    let missing: Float64Array | undefined;
    let count = 0;
    for (let i = node.start; i < node.end; i++) {
      if (codes[i] < tops.length) picked.positions[count++] = i;
      else {
        missing ??= new Float64Array(targets.width);
        targets.add(node, i, missing, 0);
      }
    }
    gather(this.inputs[input], this.rows, picked, 0, count);
    const nodeInput = { input, nominal: !numbers, missing };
    if (nodeInput.nominal && search.rules.subsets) search.scan(nodeInput, picked.binEachRank(node, count));
    else this.refine(nodeInput, 0, count);
  }

  /** Picks the rows of one input's open bins in one pass over the node, and refines each that is still worth it. */
  refineBins(nodeInput: NodeInput, found: readonly OpenBin[], inputLayout: InputLayout, bins: Float64Array): void {
    const { node, picked, openBinOfCode } = this;
    const { tracker } = this.search;
    const openBins = found.filter(({ bound }) => tracker.canWin(bound));
    if (openBins.length === 0) return;
    const input = this.inputs[nodeInput.input];
    const next = new Int32Array(openBins.length + 1);
    let count = 0;
    openBinOfCode.fill(0, 0, inputLayout.binOffsets.length);
    for (const [at, { bin }] of openBins.entries()) {
      const place = inputLayout.start + bin * this.targets.width;
      for (let code = inputLayout.firstCodes[bin]; code < inputLayout.firstCodes[bin + 1]; code++)
        openBinOfCode[code] = at + 1;
      next[at + 1] = count;
      count += bins[place + ROWS] | 0;
    }
    picked.reserve(count);
    inStretches(node.start, node.end, (from, to) => pick(input.codes, from, to, openBinOfCode, next, picked.positions));
    for (const [at, openBin] of openBins.entries()) {
      if (!tracker.canWin(openBin.bound)) break;
      gather(input, this.rows, picked, next[at], next[at + 1]);
      this.refine(nodeInput, next[at], next[at + 1], openBin);
    }
  }

  private refine(nodeInput: NodeInput, from: number, to: number, outer?: OuterTotals): void {
    const { node, picked, search } = this;
    const histogram = to - from <= MOST_SORTED ? picked.binEachValue(node, from, to) : picked.binEvenly(node, from, to);
    const openBins = search.scan(nodeInput, histogram, outer);
    if (openBins.length === 0) return;
    const starts = picked.groupByBin(from, to);
    for (const openBin of openBins.sort(mostPromisingFirst)) {
      if (search.tracker.canWin(openBin.bound))
        this.refine(nodeInput, starts[openBin.bin], starts[openBin.bin + 1], openBin);
    }
  }
}

export function mostPromisingFirst(a: OpenBin, b: OpenBin): number {
  return a.bound === b.bound ? 0 : a.bound > b.bound ? -1 : 1;
}

/** This is the one place where memory is read out of order, so it is skipped where the code tells the value. */
function gather(
  { codes, tops, mixed, numbers }: CodedInput,
  rows: Int32Array,
  { positions, values }: PickedRows,
  from: number,
  to: number,
): void {
  const byRow = numbers?.values ?? tops;
  for (let i = from; i < to; i++) {
    const code = codes[positions[i]];
    values[i] = mixed[code] === 0 ? tops[code] : byRow[rows[positions[i]]];
  }
}
