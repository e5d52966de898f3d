// Of two siblings only the smaller is counted. The other's histograms are their parent's less those.
import { ROWS } from '../records.js';
import type { BinEnds, LevelNode, LevelQueries, SparseHistogram } from './source.js';

export interface ChildLevelNode extends LevelNode {
  /** The parent's histograms, one for each input, if they were kept. Both children hold the same list. */
  readonly parentHistograms?: readonly SparseHistogram[];
}

/** For each node, a histogram for each input. */
export async function histogramsOf(
  queries: LevelQueries,
  nodes: readonly ChildLevelNode[],
): Promise<SparseHistogram[][]> {
  const countedSibling = new Map<number, number>();
  for (let right = 1; right < nodes.length; right++) {
    const [a, b] = [nodes[right - 1], nodes[right]];
    if (!a.parentHistograms || a.parentHistograms !== b.parentHistograms) continue;
    if (a.summary.totals[ROWS] > b.summary.totals[ROWS]) countedSibling.set(right - 1, right);
    else countedSibling.set(right, right - 1);
  }
  const counted = [...nodes.keys()].filter((node) => !countedSibling.has(node));
  const histograms: SparseHistogram[][] = [];
  for (const [at, own] of (await queries.histograms(counted)).entries()) histograms[counted[at]] = own;
  for (const [node, sibling] of countedSibling) {
    const { parentHistograms = [], summary } = nodes[node];
    histograms[node] = parentHistograms.map((whole, input) =>
      remainder(whole, histograms[sibling][input], summary.totals.length, (value) => queries.binAround(input, value)),
    );
  }
  return histograms;
}

/** `whole` may have finer bins than `part`, whose bins are those of `binAround`. */
function remainder(
  whole: SparseHistogram,
  part: SparseHistogram,
  width: number,
  binAround: (value: number) => BinEnds,
): SparseHistogram {
  const { bins, lows, tops } = roomForBins(whole.size, width);
  let size = 0;
  for (let from = 0, taken = 0; from < whole.size; ) {
    const { low, top } = binAround(whole.tops[from]);
    lows[size] = low;
    tops[size] = top;
    const at = size * width;
    for (; from < whole.size && whole.tops[from] <= tops[size]; from++) {
      for (let k = 0; k < width; k++) bins[at + k] += whole.bins[from * width + k];
    }
    if (taken < part.size && part.tops[taken] === tops[size]) {
      for (let k = 0; k < width; k++) bins[at + k] -= part.bins[taken * width + k];
      taken++;
    }
    if (bins[at + ROWS] > 0) size++;
  }
  const missing = whole.missing?.map((figure, k) => figure - (part.missing?.[k] ?? 0));
  return sparseHistogram(
    bins.subarray(0, size * width),
    lows.subarray(0, size),
    tops.subarray(0, size),
    missing?.[ROWS] ? missing : undefined,
  );
}

/** In one buffer, since a level has thousands of histograms and each buffer is work for the collector. */
export function roomForBins(size: number, width: number): Record<'bins' | 'lows' | 'tops', Float64Array> {
  const figures = new Float64Array(size * (width + 2));
  return { lows: figures.subarray(0, size), tops: figures.subarray(size, 2 * size), bins: figures.subarray(2 * size) };
}

export function sparseHistogram(
  bins: Float64Array,
  lows: Float64Array,
  tops: Float64Array,
  missing?: Float64Array,
): SparseHistogram {
  const mixed = new Uint8Array(lows.length);
  for (let bin = 0; bin < lows.length; bin++) mixed[bin] = lows[bin] < tops[bin] ? 1 : 0;
  return { size: lows.length, bins, lows, tops, mixed, missing };
}
