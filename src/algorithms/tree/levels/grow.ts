import { sum } from '../../../base/floats.js';
import type { Task } from '../../../base/task.js';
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
import { ROWS } from '../records.js';
import type { Split } from '../tree.js';
import { NodeSearch } from './node-search.js';
import { binsFor, mostGroups, queryBatches, refinementFor } from './plan.js';
import { type ChildLevelNode, histogramsOf } from './siblings.js';
import { type LevelNode, type LevelSource, MOST_BINS, type SparseHistogram } from './source.js';

/** Grows a tree a level at a time, so that the source runs a few queries for each level, not for each node. */
export function growByLevels(source: LevelSource, rules: GrowthRules, task: Task): Promise<GrownTree> {
  return new LevelGrower(source, rules).grow(task);
}

/** How much of a level's histograms is kept for the next to subtract from. */
const MOST_KEPT_FIGURES = 2 ** 22;

interface SearchedNode {
  readonly search: NodeSearch;
  readonly histograms: readonly SparseHistogram[];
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
      // Of two siblings, one is not asked about.
      const groupsOf = (node: ChildLevelNode): number =>
        sum(source.valueCounts.map((count) => mostGroups(node, count ?? bins))) / (node.parentHistograms ? 2 : 1);
      const next: ChildLevelNode[][] = [];
      for (const nodes of queryBatches(level, groupsOf)) next.push(await this.split(await this.search(nodes, bins)));
      level = this.stillOpen(next.flat());
    }
    return { root: this.builder.build(), stump: this.stump };
  }

  private async search(nodes: readonly ChildLevelNode[], bins: number): Promise<SearchedNode[]> {
    const queries = this.source.queriesFor(this.splits, nodes, bins);
    const searched = (await histogramsOf(queries, nodes)).map((histograms, node) => {
      const search = new NodeSearch(node, nodes[node], this.rules, !this.source.countsOnly);
      for (const [input, histogram] of histograms.entries())
        search.begin(input, this.source.valueCounts[input] !== undefined, histogram);
      return { search, histograms };
    });
    for (;;) {
      const openBins = searched.flatMap(({ search }) => search.takeRanges());
      if (openBins.length === 0) return searched;
      const binsOf = refinementFor(openBins);
      for (const ranges of queryBatches(openBins, (openBin) =>
        mostGroups(nodes[openBin.node], binsOf(openBin), openBin.rows),
      )) {
        for await (const { range, histogram } of queries.refine(ranges, binsOf))
          searched[range.node].search.addRefinement(range, histogram);
      }
    }
  }

  /** Gives the children of the nodes that are worth splitting. */
  private async split(searched: readonly SearchedNode[]): Promise<ChildLevelNode[]> {
    const decided = searched
      .filter(({ search }) => !this.endsAsLeaf(search.open, reasonToReject(search.best, this.rules)))
      .map(({ search, histograms }) => ({ open: search.open, histograms, ...search.decide() }));
    if (decided.length === 0) return [];
    // Where a node has no missing values, their side depends on the children's weights and moves no row.
    for (const { open, bestSplit, test } of decided) {
      this.splits.set(open.id, { ...test, input: bestSplit.input, missingLeft: bestSplit.missing === 'left' });
    }
    const summaries = this.source.countsOnly
      ? decided.flatMap(({ open, left }) =>
          [left, open.summary.totals.map((total, k) => total - left[k])].map(summaryOfCounts),
        )
      : await this.source.summariseChildren(
          this.splits,
          decided.map(({ open }) => open),
        );
    return decided.flatMap(({ open, histograms, bestSplit, test }, at) => {
      this.roomToKeep -= sum(histograms.map(({ bins }) => bins.length));
      const parentHistograms = this.roomToKeep > 0 ? histograms : undefined;
      const [left, right] = summaries.slice(2 * at, 2 * at + 2);
      this.record(open, { ...test, input: bestSplit.input, missingLeft: sendsMissingLeft(bestSplit, left, right) });
      return [
        { id: 2n * open.id, summary: left, parentHistograms },
        { id: 2n * open.id + 1n, summary: right, parentHistograms },
      ];
    });
  }

  private stillOpen(nodes: readonly ChildLevelNode[]): ChildLevelNode[] {
    return nodes.filter((open) => !this.endsAsLeaf(open, reasonToStop(open.id, open.summary, this.rules)));
  }

  private endsAsLeaf(open: LevelNode, reason: StopReason | undefined): boolean {
    if (!reason) return false;
    if (open.id === 1n) this.stump = reason;
    this.record(open);
    return true;
  }

  private record({ id, summary }: LevelNode, split?: Split): void {
    this.builder.add([{ node: describeNode(id, summary, this.rules.measure, this.source.scale), split }]);
  }
}
