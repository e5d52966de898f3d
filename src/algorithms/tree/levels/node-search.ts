import type { Candidate, Winner } from '../candidates.js';
import { type GrowthRules, nominalTest, reasonToReject } from '../growth.js';
import { type Axis, type Flanks, type Lead, ROWS } from '../histogram.js';
import { SplitSearch } from '../search.js';
import { splitBetween } from '../threshold.js';
import { type SplitTest, valuesSentLeft } from '../tree.js';
import type { OpenNode, Tally, Window } from './source.js';

/** A tally that was scanned: an input's first, or one `within` a bin of an earlier one. */
interface Scan {
  readonly axis: Axis;
  readonly tally: Tally;
  readonly within?: Place & Flanks;
  /** Only in a first tally, whose lows and tops are mere limits: the tallies of those bins that have been refined. */
  readonly refined?: Map<number, Tally>;
}

interface Place {
  readonly scan: Scan;
  readonly bin: number;
}

/** A window without a `bound` is wanted only for its least and greatest value. */
export interface WindowLead extends Window, Place, Flanks, Partial<Pick<Lead, 'bound'>> {}

export interface Decision {
  readonly winner: Winner;
  readonly test: SplitTest;
  /** The rows that go left, as a bin. */
  readonly left: Float64Array;
}

/** One node's search, which waits between the rounds of a survey. */
export class NodeSearch {
  private readonly search: SplitSearch;
  private readonly width: number;
  private leads: (Lead & Place)[] = [];
  /** Where each candidate that may still win was found. */
  private readonly origins = new WeakMap<Candidate, Scan>();

  constructor(
    private readonly node: number,
    readonly open: OpenNode,
    rules: GrowthRules,
    sumsRights: boolean,
  ) {
    this.search = new SplitSearch(open.id, open.summary, rules, sumsRights);
    this.width = open.summary.totals.length;
  }

  get best(): number {
    return this.search.contest.best;
  }

  begin(input: number, nominal: boolean, tally: Tally): void {
    this.scan({ axis: { input, nominal, missing: tally.missing }, tally, refined: new Map() });
  }

  follow(within: WindowLead, tally: Tally): void {
    within.scan.refined?.set(within.bin, tally);
    if (within.bound !== undefined) this.scan({ axis: within.scan.axis, tally, within });
  }

  /** Hands over the leads that are not ruled out, and the bins beside the best cut, whose values set its threshold. */
  takeWindows(): WindowLead[] {
    const { search } = this;
    const leads = this.leads.filter(({ bound }) => search.contest.openTo(bound));
    this.leads = [];
    const beside = reasonToReject(this.best, search.rules) ? [] : this.besideCut();
    const unknown = beside.filter(
      (place) => !extremesOf(place) && !leads.some(({ scan, bin }) => scan === place.scan && bin === place.bin),
    );
    return [...leads, ...unknown].map((lead) => {
      const { axis, tally } = lead.scan;
      const rows = tally.bins[lead.bin * this.width + ROWS];
      return {
        ...lead,
        node: this.node,
        input: axis.input,
        low: tally.lows[lead.bin],
        high: tally.tops[lead.bin],
        rows,
      };
    });
  }

  /** Call once `takeWindows` has none left. */
  decide(): Decision {
    const { search, width } = this;
    const winner = search.winner();
    const { axis, tally, within } = this.originOfWinner();
    const [below, above] = this.besideCut().map(extremesOf);
    const test = below ? splitBetween(below.greatest, above?.least ?? Number.POSITIVE_INFINITY) : nominalTest(winner);
    const values = test.kind === 'threshold' ? undefined : new Set(valuesSentLeft(test));
    const left = new Float64Array(width);
    const add = (bins: Float64Array | undefined, start = 0): void => {
      for (let k = 0; bins && k < width; k++) left[k] += bins[start + k];
    };
    add(within?.before);
    if (winner.missing === 'left') add(axis.missing);
    for (const [bin, top] of tally.tops.entries())
      if (values?.has(top) ?? top <= winner.at) add(tally.bins, bin * width);
    return { winner, test, left };
  }

  private scan(scan: Scan): void {
    const { search, origins } = this;
    for (const lead of search.scan(scan.axis, scan.tally, scan.within)) this.leads.push({ ...lead, scan });
    for (const candidate of search.contest.contenders) if (!origins.has(candidate)) origins.set(candidate, scan);
  }

  private originOfWinner(): Scan {
    return this.origins.get(this.search.contest.winner()) as Scan;
  }

  /** The bin below the best cut and, if there is one, the bin above it. A nominal split has neither. */
  private besideCut(): Place[] {
    const scan = this.originOfWinner();
    if (scan.axis.nominal) return [];
    const below = { scan, bin: scan.tally.tops.indexOf(this.search.contest.winner().at) };
    let last: Place | undefined = below;
    while (last && last.bin + 1 === last.scan.tally.size) last = last.scan.within;
    return last ? [below, { scan: last.scan, bin: last.bin + 1 }] : [below];
  }
}

/** The values at the ends of a bin, if they are known. */
function extremesOf({ scan: { tally, refined }, bin }: Place): { least: number; greatest: number } | undefined {
  if (!refined || tally.mixed[bin] === 0) return { least: tally.lows[bin], greatest: tally.tops[bin] };
  const finer = refined.get(bin);
  return finer && { least: finer.lows[0], greatest: finer.tops[finer.size - 1] };
}
