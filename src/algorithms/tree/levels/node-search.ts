import type { BestSplit, SplitCandidate } from '../candidates.js';
import { type GrowthRules, nominalTest, reasonToReject } from '../growth.js';
import type { NodeInput, OpenBin, OuterTotals } from '../histogram.js';
import { ROWS } from '../records.js';
import { SplitSearch } from '../search.js';
import { type SplitTest, splitBetween, valuesSentLeft } from '../tree.js';
import type { BinRange, LevelNode, SparseHistogram } from './source.js';

/** A histogram that was scanned: an input's first, or one `within` a bin of an earlier one. */
interface ScannedHistogram {
  readonly nodeInput: NodeInput;
  readonly histogram: SparseHistogram;
  readonly within?: BinReference & OuterTotals;
  /** Only in a first histogram, whose lows and tops are mere limits: the histograms of those bins that have been refined. */
  readonly refined?: Map<number, SparseHistogram>;
}

interface BinReference {
  readonly scan: ScannedHistogram;
  readonly bin: number;
}

/** A range without a `bound` is wanted only for its least and greatest value. */
export interface OpenRange extends BinRange, BinReference, OuterTotals, Partial<Pick<OpenBin, 'bound'>> {}

export interface SplitDecision {
  readonly bestSplit: BestSplit;
  readonly test: SplitTest;
  /** The rows that go left, as a bin. */
  readonly left: Float64Array;
}

/** One node's search, which waits between a level's queries. */
export class NodeSearch {
  private readonly search: SplitSearch;
  private readonly width: number;
  private openBins: (OpenBin & BinReference)[] = [];
  /** Where each candidate that may still win was found. */
  private readonly origins = new WeakMap<SplitCandidate, ScannedHistogram>();

  constructor(
    private readonly node: number,
    readonly open: LevelNode,
    rules: GrowthRules,
    sumsRights: boolean,
  ) {
    this.search = new SplitSearch(open.id, open.summary, rules, sumsRights);
    this.width = open.summary.totals.length;
  }

  get best(): number {
    return this.search.tracker.best;
  }

  begin(input: number, nominal: boolean, histogram: SparseHistogram): void {
    this.scan({ nodeInput: { input, nominal, missing: histogram.missing }, histogram, refined: new Map() });
  }

  addRefinement(within: OpenRange, histogram: SparseHistogram): void {
    within.scan.refined?.set(within.bin, histogram);
    if (within.bound !== undefined) this.scan({ nodeInput: within.scan.nodeInput, histogram, within });
  }

  /** Hands over the open bins that are not ruled out, and the bins beside the best cut, whose values set its threshold. */
  takeRanges(): OpenRange[] {
    const { search } = this;
    const openBins = this.openBins.filter(({ bound }) => search.tracker.canWin(bound));
    this.openBins = [];
    const beside = reasonToReject(this.best, search.rules) ? [] : this.besideCut();
    const unknown = beside.filter(
      (place) => !extremesOf(place) && !openBins.some(({ scan, bin }) => scan === place.scan && bin === place.bin),
    );
    return [...openBins, ...unknown].map((openBin) => {
      const { nodeInput, histogram } = openBin.scan;
      const rows = histogram.bins[openBin.bin * this.width + ROWS];
      return {
        ...openBin,
        node: this.node,
        input: nodeInput.input,
        low: histogram.lows[openBin.bin],
        high: histogram.tops[openBin.bin],
        rows,
      };
    });
  }

  /** Call once `takeRanges` has none left. */
  decide(): SplitDecision {
    const { search, width } = this;
    const bestSplit = search.bestSplit();
    const { nodeInput, histogram, within } = this.originOfBestSplit();
    const [below, above] = this.besideCut().map(extremesOf);
    const test = below
      ? splitBetween(below.greatest, above?.least ?? Number.POSITIVE_INFINITY)
      : nominalTest(bestSplit);
    const values = test.kind === 'threshold' ? undefined : new Set(valuesSentLeft(test));
    const left = new Float64Array(width);
    const add = (bins: Float64Array | undefined, start = 0): void => {
      for (let k = 0; bins && k < width; k++) left[k] += bins[start + k];
    };
    add(within?.before);
    if (bestSplit.missing === 'left') add(nodeInput.missing);
    for (const [bin, top] of histogram.tops.entries())
      if (values?.has(top) ?? top <= bestSplit.at) add(histogram.bins, bin * width);
    return { bestSplit, test, left };
  }

  private scan(scan: ScannedHistogram): void {
    const { search, origins } = this;
    for (const openBin of search.scan(scan.nodeInput, scan.histogram, scan.within))
      this.openBins.push({ ...openBin, scan });
    for (const candidate of search.tracker.candidates) if (!origins.has(candidate)) origins.set(candidate, scan);
  }

  private originOfBestSplit(): ScannedHistogram {
    return this.origins.get(this.search.tracker.bestSplit()) as ScannedHistogram;
  }

  /** The bin below the best cut and, if there is one, the bin above it. A nominal split has neither. */
  private besideCut(): BinReference[] {
    const scan = this.originOfBestSplit();
    if (scan.nodeInput.nominal) return [];
    const below = { scan, bin: scan.histogram.tops.indexOf(this.search.tracker.bestSplit().at) };
    let last: BinReference | undefined = below;
    while (last && last.bin + 1 === last.scan.histogram.size) last = last.scan.within;
    return last ? [below, { scan: last.scan, bin: last.bin + 1 }] : [below];
  }
}

/** The values at the ends of a bin, if they are known. */
function extremesOf({
  scan: { histogram, refined },
  bin,
}: BinReference): { least: number; greatest: number } | undefined {
  if (!refined || histogram.mixed[bin] === 0) return { least: histogram.lows[bin], greatest: histogram.tops[bin] };
  const finer = refined.get(bin);
  return finer && { least: finer.lows[0], greatest: finer.tops[finer.size - 1] };
}
