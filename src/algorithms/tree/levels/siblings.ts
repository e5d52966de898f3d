// Of two siblings only the smaller is counted. The other's tallies are their parent's less those.
import { ROWS } from '../histogram.js';
import type { OpenNode, Survey, Tally } from './source.js';

export interface Heir extends OpenNode {
  /** The parent's tallies, one for each input, if they were kept. Both children hold the same list. */
  readonly inherited?: readonly Tally[];
}

/** For each node, a tally for each input. */
export async function talliesOf(survey: Survey, nodes: readonly Heir[]): Promise<Tally[][]> {
  const countedSibling = new Map<number, number>();
  for (let right = 1; right < nodes.length; right++) {
    const [a, b] = [nodes[right - 1], nodes[right]];
    if (!a.inherited || a.inherited !== b.inherited) continue;
    if (a.summary.totals[ROWS] > b.summary.totals[ROWS]) countedSibling.set(right - 1, right);
    else countedSibling.set(right, right - 1);
  }
  const counted = [...nodes.keys()].filter((node) => !countedSibling.has(node));
  const tallies: Tally[][] = [];
  for (const [at, own] of (await survey.histograms(counted)).entries()) tallies[counted[at]] = own;
  for (const [node, sibling] of countedSibling) {
    const { inherited = [], summary } = nodes[node];
    tallies[node] = inherited.map((whole, input) =>
      remainder(whole, tallies[sibling][input], summary.totals.length, (value) => survey.binAround(input, value)),
    );
  }
  return tallies;
}

/** `whole` may have finer bins than `part`, whose bins are those of `binAround`. */
function remainder(
  whole: Tally,
  part: Tally,
  width: number,
  binAround: (value: number) => readonly [number, number],
): Tally {
  const bins = new Float64Array(whole.size * width);
  const [lows, tops] = [new Float64Array(whole.size), new Float64Array(whole.size)];
  let size = 0;
  for (let from = 0, taken = 0; from < whole.size; ) {
    [lows[size], tops[size]] = binAround(whole.tops[from]);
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
  return tallyOf(
    bins.slice(0, size * width),
    lows.slice(0, size),
    tops.slice(0, size),
    missing?.[ROWS] ? missing : undefined,
  );
}

export function tallyOf(bins: Float64Array, lows: Float64Array, tops: Float64Array, missing?: Float64Array): Tally {
  const mixed = new Uint8Array(lows.length);
  for (let bin = 0; bin < lows.length; bin++) mixed[bin] = lows[bin] < tops[bin] ? 1 : 0;
  return { size: lows.length, bins, lows, tops, mixed, missing };
}
