import type { Candidate, Winner } from '../candidates.js';
import { type GrowthRules, nominalTest } from '../growth.js';
import { ROWS } from '../histogram.js';
import { type Axis, type Lead, SplitSearch } from '../search.js';
import { splitBetween } from '../threshold.js';
import type { SplitTest } from '../tree.js';
import type { OpenNode, Tally, Window } from './source.js';

export interface WindowLead extends Window, Pick<Lead, 'bound' | 'before'> {
  readonly axis: Axis;
  /** The node's least value above the window. */
  readonly above: number;
}

/** One node's search, which waits between the rounds of a survey. */
export class NodeSearch {
  private readonly search: SplitSearch;
  private leads: WindowLead[] = [];
  /** For the cuts that may win, the least value that they send right. */
  private readonly valuesAbove = new WeakMap<Candidate, number>();

  constructor(
    private readonly node: number,
    readonly open: OpenNode,
    rules: GrowthRules,
  ) {
    this.search = new SplitSearch(open.id, open.summary, rules);
  }

  get best(): number {
    return this.search.contest.best;
  }

  /** `within` is the lead that the tally refines. */
  scan(axis: Axis, tally: Tally, within?: WindowLead): void {
    const { node, search, valuesAbove } = this;
    const { input } = axis;
    const { size, lows, tops, bins } = tally;
    const leads = search.scan(axis, tally, within?.before);
    if (axis.nominal) return;
    const above = (bin: number): number =>
      bin + 1 < size ? lows[bin + 1] : (within?.above ?? Number.POSITIVE_INFINITY);
    for (const cut of search.contest.contenders) {
      if (!valuesAbove.has(cut) && cut.input === input) valuesAbove.set(cut, above(tops.indexOf(cut.at)));
    }
    const width = this.open.summary.totals.length;
    for (const { bin, bound, before } of leads) {
      const rows = bins[bin * width + ROWS];
      this.leads.push({ node, input, low: lows[bin], high: tops[bin], rows, axis, bound, before, above: above(bin) });
    }
  }

  /** Hands over the leads that all the scans so far have not ruled out. */
  takeLeads(): WindowLead[] {
    const leads = this.leads.filter(({ bound }) => this.search.worthFollowing(bound));
    this.leads = [];
    return leads;
  }

  decide(): { winner: Winner; test: SplitTest } {
    const winner = this.search.winner();
    const above = this.valuesAbove.get(winner);
    if (above === undefined) return { winner, test: nominalTest(winner) };
    return { winner, test: splitBetween(winner.at, above) };
  }
}
