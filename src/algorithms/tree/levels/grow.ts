import type { Task } from '../../../base/task.js';
import { sum } from '../../../base/ties.js';
import {
  describeNode,
  type GrownTree,
  type GrowthRules,
  type NodeSummary,
  reasonToReject,
  reasonToStop,
  type StopReason,
  sendsMissingLeft,
  TreeBuilder,
} from '../growth.js';
import { ROWS } from '../histogram.js';
import type { Split } from '../tree.js';
import { NodeSearch } from './node-search.js';
import { binsFor, mostGroups, questions, refinementFor } from './plan.js';
import { type Heir, talliesOf } from './siblings.js';
import { type LevelSource, MOST_BINS, type OpenNode, type Tally } from './source.js';

/** Grows a tree a level at a time, so that the source is asked a few questions for each level, not for each node. */
export function growByLevels(source: LevelSource, rules: GrowthRules, task: Task): Promise<GrownTree> {
  return new LevelGrower(source, rules).grow(task);
}

/** How much of a level's tallies is kept for the next to subtract from. */
const MOST_KEPT_FIGURES = 2 ** 22;

interface Searched {
  readonly search: NodeSearch;
  readonly tallies: readonly Tally[];
}

const summaryOfCounts = (totals: Float64Array): NodeSummary => ({ totals, weight: totals[ROWS] });

class LevelGrower {
  private readonly builder = new TreeBuilder();
  private readonly splits = new Map<bigint, Split>();
  private stump?: StopReason;
  private roomToKeep = 0;

  constructor(
    private readonly source: LevelSource,
    private readonly rules: GrowthRules,
  ) {}

  async grow(task: Task): Promise<GrownTree> {
    const { source, rules } = this;
    let level = this.stillOpen([{ id: 1n, summary: await source.summariseRoot() }]);
    for (let depth = 0, bins = MOST_BINS; level.length > 0; depth++) {
      task.progress('growing', depth / (rules.maxDepth - 1));
      bins = binsFor(level, source.valueCounts.length, bins);
      this.roomToKeep = source.countsOnly ? MOST_KEPT_FIGURES : 0;
      // Of two heirs, one is not asked about.
      const groupsOf = (node: Heir): number =>
        sum(source.valueCounts.map((count) => mostGroups(node, count ?? bins))) / (node.inherited ? 2 : 1);
      const next: Heir[][] = [];
      for (const nodes of questions(level, groupsOf)) next.push(await this.split(await this.search(nodes, bins)));
      level = this.stillOpen(next.flat());
    }
    return { root: this.builder.build(), stump: this.stump };
  }

  private async search(nodes: readonly Heir[], bins: number): Promise<Searched[]> {
    const survey = this.source.survey(this.splits, nodes, bins);
    const searched = (await talliesOf(survey, nodes)).map((tallies, node) => {
      const search = new NodeSearch(node, nodes[node], this.rules, !this.source.countsOnly);
      for (const [input, tally] of tallies.entries())
        search.begin(input, this.source.valueCounts[input] !== undefined, tally);
      return { search, tallies };
    });
    for (;;) {
      const leads = searched.flatMap(({ search }) => search.takeWindows());
      if (leads.length === 0) return searched;
      const binsOf = refinementFor(leads);
      for (const windows of questions(leads, (lead) => mostGroups(nodes[lead.node], binsOf(lead), lead.rows))) {
        for await (const { window, tally } of survey.refine(windows, binsOf))
          searched[window.node].search.follow(window, tally);
      }
    }
  }

  /** Gives the children of the nodes that are worth splitting. */
  private async split(searched: readonly Searched[]): Promise<Heir[]> {
    const decided = searched
      .filter(({ search }) => !this.endsAsLeaf(search.open, reasonToReject(search.best, this.rules)))
      .map(({ search, tallies }) => ({ open: search.open, tallies, ...search.decide() }));
    if (decided.length === 0) return [];
    // Where a node has no missing values, their side depends on the children's weights and moves no row.
    for (const { open, winner, test } of decided) {
      this.splits.set(open.id, { ...test, input: winner.input, missingLeft: winner.missing === 'left' });
    }
    const summaries = this.source.countsOnly
      ? decided.flatMap(({ open, left }) =>
          [left, open.summary.totals.map((total, k) => total - left[k])].map(summaryOfCounts),
        )
      : await this.source.summariseChildren(
          this.splits,
          decided.map(({ open }) => open),
        );
    return decided.flatMap(({ open, tallies, winner, test }, at) => {
      this.roomToKeep -= sum(tallies.map(({ bins }) => bins.length));
      const inherited = this.roomToKeep > 0 ? tallies : undefined;
      const [left, right] = summaries.slice(2 * at, 2 * at + 2);
      this.record(open, { ...test, input: winner.input, missingLeft: sendsMissingLeft(winner, left, right) });
      return [
        { id: 2n * open.id, summary: left, inherited },
        { id: 2n * open.id + 1n, summary: right, inherited },
      ];
    });
  }

  private stillOpen(nodes: readonly Heir[]): Heir[] {
    return nodes.filter((open) => !this.endsAsLeaf(open, reasonToStop(open.id, open.summary, this.rules)));
  }

  private endsAsLeaf(open: OpenNode, reason: StopReason | undefined): boolean {
    if (!reason) return false;
    if (open.id === 1n) this.stump = reason;
    this.record(open);
    return true;
  }

  private record({ id, summary }: OpenNode, split?: Split): void {
    this.builder.add([{ node: describeNode(id, summary, this.rules.measure, this.source.scale), split }]);
  }
}
