import type { Candidate, Winner } from '../candidates.js';
import { type GrowthRules, nominalTest } from '../growth.js';
import { ROWS } from '../histogram.js';
import { type Axis, type Lead, SplitSearch } from '../search.js';
import { splitBetween } from '../threshold.js';
import { type SplitTest, valuesSentLeft } from '../tree.js';
import type { OpenNode, Tally, Window } from './source.js';

export interface WindowLead extends Window, Pick<Lead, 'bound' | 'before'> {
  readonly axis: Axis;
  /** The node's least value above the window. */
  readonly above: number;
}

/** A tally that was scanned. `within` is the lead that it refines. */
interface Scan {
  readonly axis: Axis;
  readonly tally: Tally;
  readonly within?: WindowLead;
}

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
  private leads: WindowLead[] = [];
  /** Where each candidate that may still win was found. Other tallies are let go. */
  private readonly origins = new WeakMap<Candidate, Scan>();

  constructor(
    private readonly node: number,
    readonly open: OpenNode,
    rules: GrowthRules,
  ) {
    this.search = new SplitSearch(open.id, open.summary, rules);
    this.width = open.summary.totals.length;
  }

  get best(): number {
    return this.search.contest.best;
  }

  scan(scan: Scan): void {
    const { node, search, origins } = this;
    const { axis, tally, within } = scan;
    for (const { bin, bound, before } of search.scan(axis, tally, within?.before)) {
      const window = {
        node,
        input: axis.input,
        low: tally.lows[bin],
        high: tally.tops[bin],
        rows: tally.bins[bin * this.width + ROWS],
      };
      this.leads.push({ ...window, axis, bound, before, above: valueAbove(scan, bin) });
    }
    for (const candidate of search.contest.contenders) if (!origins.has(candidate)) origins.set(candidate, scan);
  }

  /** Hands over the leads that all the scans so far have not ruled out. */
  takeLeads(): WindowLead[] {
    const leads = this.leads.filter(({ bound }) => this.search.worthFollowing(bound));
    this.leads = [];
    return leads;
  }

  decide(): Decision {
    const { search, width } = this;
    const winner = search.winner();
    const scan = this.origins.get(search.contest.winner()) as Scan;
    const { axis, tally, within } = scan;
    const test = axis.nominal
      ? nominalTest(winner)
      : splitBetween(winner.at, valueAbove(scan, tally.tops.indexOf(winner.at)));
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
}

function valueAbove({ tally, within }: Scan, bin: number): number {
  return bin + 1 < tally.size ? tally.lows[bin + 1] : (within?.above ?? Number.POSITIVE_INFINITY);
}
