import type { Task } from '../../base/task.js';
import { sum } from '../../base/ties.js';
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
import type { LevelSource, OpenNode } from './source.js';

/** Grows a tree a level at a time, so that the source is asked a few questions for each level, not for each node. */
export function growByLevels(source: LevelSource, rules: GrowthRules, task: Task): Promise<GrownTree> {
  return new LevelGrower(source, rules).grow(task);
}

const summaryOfCounts = (totals: Float64Array): NodeSummary => ({ totals, weight: totals[ROWS] });

class LevelGrower {
  private readonly builder = new TreeBuilder();
  private readonly splits = new Map<bigint, Split>();
  private stump?: StopReason;

  constructor(
    private readonly source: LevelSource,
    private readonly rules: GrowthRules,
  ) {}

  async grow(task: Task): Promise<GrownTree> {
    const { source, rules } = this;
    let level = this.stillOpen([{ id: 1n, summary: await source.summariseRoot() }]);
    for (let depth = 0; level.length > 0; depth++) {
      task.progress('growing', depth / (rules.maxDepth - 1));
      const bins = binsFor(level, source.valueCounts.length);
      const groupsOf = (node: OpenNode): number =>
        sum(source.valueCounts.map((count) => mostGroups(node, count ?? bins)));
      const next: OpenNode[][] = [];
      for (const nodes of questions(level, groupsOf)) next.push(await this.split(await this.search(nodes, bins)));
      level = this.stillOpen(next.flat());
    }
    return { root: this.builder.build(), stump: this.stump };
  }

  private async search(nodes: readonly OpenNode[], bins: number): Promise<NodeSearch[]> {
    const searches = nodes.map((open, node) => new NodeSearch(node, open, this.rules));
    const survey = this.source.survey(this.splits, nodes, bins);
    for await (const { node, input, tally } of survey.histograms()) {
      const nominal = this.source.valueCounts[input] !== undefined;
      searches[node].scan({ axis: { input, nominal, missing: tally.missing }, tally });
    }
    for (;;) {
      const leads = searches.flatMap((search) => search.takeLeads());
      if (leads.length === 0) return searches;
      const binsOf = refinementFor(leads);
      for (const windows of questions(leads, (lead) => mostGroups(nodes[lead.node], binsOf(lead), lead.rows))) {
        for await (const { window, tally } of survey.refine(windows, binsOf)) {
          searches[window.node].scan({ axis: window.axis, tally, within: window });
        }
      }
    }
  }

  /** Gives the children of the nodes that are worth splitting. */
  private async split(searches: readonly NodeSearch[]): Promise<OpenNode[]> {
    const decided = searches
      .filter(({ open, best }) => !this.endsAsLeaf(open, reasonToReject(best, this.rules)))
      .map((search) => ({ open: search.open, ...search.decide() }));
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
    return decided.flatMap(({ open, winner, test }, at) => {
      const [left, right] = summaries.slice(2 * at, 2 * at + 2);
      this.record(open, { ...test, input: winner.input, missingLeft: sendsMissingLeft(winner, left, right) });
      return [
        { id: 2n * open.id, summary: left },
        { id: 2n * open.id + 1n, summary: right },
      ];
    });
  }

  private stillOpen(nodes: readonly OpenNode[]): OpenNode[] {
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
