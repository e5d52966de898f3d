import {
  describeNode,
  type GrownNode,
  type NodeSummary,
  reasonToReject,
  reasonToStop,
  type StopReason,
  sendsMissingLeft,
} from '../growth.js';
import { treeKernel } from '../kernel.js';
import { MOST_SORTED } from '../records.js';
import { SplitSearch } from '../search.js';
import { levelOf } from '../tree.js';
import { type TrainingSet, targetsOf } from './dataset.js';
import { HistogramBuilder, type NodeHistograms } from './histograms.js';
import { MemorySearch } from './memory-search.js';
import { type PartitionedColumns, partition } from './partition.js';
import { RowPicker } from './row-picker.js';
import { SplitMask } from './split-mask.js';
import type { NodeRange, Targets } from './targets.js';

/** Derived residuals keep the rounding errors of the node that was counted, so they serve only while those are small. */
const LEAST_SHARE_OF_SQUARES = 1e-4;

/** A node that is still to be grown. It is plain data, so any thread can take it and get the same result. */
export interface OpenNode extends NodeRange {
  readonly id: bigint;
  /** The inputs that its ancestors split on, latest first. They are searched first, as the likeliest to set a high bar. */
  readonly ancestorInputs: readonly number[];
  readonly histograms: NodeHistograms | undefined;
  /** For a regression node with derived histograms, the sum of squares of the ancestor that was counted. */
  readonly countedSquares: number | undefined;
}

export type SplitOutcome = GrownNode & { readonly children: OpenNode[]; readonly reason?: StopReason };

export function openNode(
  id: bigint,
  { start, end, summary }: NodeRange,
  ancestorInputs: readonly number[] = [],
  histograms?: NodeHistograms,
  countedSquares?: number,
): OpenNode {
  return { id, start, end, summary, ancestorInputs, histograms, countedSquares };
}

/** The in-memory source of histograms: it splits one node at a time. A new one takes over the thread's kernel from the last. */
export class NodeSplitter {
  private readonly targets: Targets;
  private readonly builder?: HistogramBuilder;
  private readonly picker: RowPicker;
  private readonly mask: SplitMask;
  private readonly allColumns: PartitionedColumns;
  /** Leaves need no more than these. */
  private readonly outcomeColumns: PartitionedColumns;

  constructor(private readonly set: TrainingSet) {
    const { inputs, rows, target, weights } = set;
    treeKernel().releaseAll();
    this.targets = targetsOf(set);
    this.builder = set.isUnbinned ? undefined : new HistogramBuilder(inputs, this.targets);
    this.picker = new RowPicker(set);
    this.mask = new SplitMask(rows, inputs);
    const integers = 'ranks' in target ? [target.ranks] : [];
    const doubles = [...('values' in target ? [target.values] : []), ...(weights ? [weights] : [])];
    this.outcomeColumns = { codes: [], integers, doubles };
    this.allColumns = { codes: inputs.map(({ codes }) => codes), integers: [...integers, rows], doubles };
  }

  grow(open: OpenNode): SplitOutcome {
    const { rules, scale, inputs } = this.set;
    const node = describeNode(open.id, open.summary, rules.measure, scale);
    const stop = reasonToStop(open.id, open.summary, rules);
    if (stop) {
      this.builder?.recycle(open.histograms);
      return { node, children: [], reason: stop };
    }

    const histograms = open.histograms ?? (open.end - open.start > MOST_SORTED ? this.builder?.count(open) : undefined);
    const search = this.search(open, histograms);
    const reason = reasonToReject(search.tracker.best, rules);
    if (reason) {
      this.builder?.recycle(histograms);
      return { node, children: [], reason };
    }
    const bestSplit = search.bestSplit();
    const test = this.mask.mark(open, inputs[bestSplit.input], bestSplit);
    const moved = levelOf(open.id) + 1 < rules.maxDepth ? this.allColumns : this.outcomeColumns;
    const ancestorInputs = [bestSplit.input, ...open.ancestorInputs.filter((input) => input !== bestSplit.input)];
    const children = this.childrenOf(open, partition(open, this.mask.bits, moved), ancestorInputs, histograms);
    const [left, right] = children[0].id < children[1].id ? children : children.toReversed();
    const split = {
      ...test,
      input: bestSplit.input,
      missingLeft: sendsMissingLeft(bestSplit, left.summary, right.summary),
    };
    return { node, split, children };
  }

  private search(node: OpenNode, histograms: NodeHistograms | undefined): SplitSearch {
    const { inputs, rules } = this.set;
    const search = new SplitSearch(node.id, node.summary, rules, !this.targets.subtractable);
    const order = new Set([...node.ancestorInputs, ...inputs.keys()]);
    const counted = histograms && this.builder && { layout: this.builder.layoutOf(histograms), bins: histograms.bins };
    new MemorySearch(search, node, inputs, this.picker).run(order, counted);
    return search;
  }

  /** The larger child comes first. Where that is exact enough, only the smaller one's rows are looked at. */
  private childrenOf(
    parent: OpenNode,
    middle: number,
    ancestorInputs: number[],
    own: NodeHistograms | undefined,
  ): OpenNode[] {
    const { targets, builder } = this;
    const left = { id: 2n * parent.id, start: parent.start, end: middle };
    const right = { id: 2n * parent.id + 1n, start: middle, end: parent.end };
    const [small, large] = middle - parent.start < parent.end - middle ? [left, right] : [right, left];
    const opened = ({ id, start, end }: typeof left, known?: NodeSummary): OpenNode =>
      openNode(id, { start, end, summary: known ?? targets.summarise(start, end) }, ancestorInputs);
    const smaller = opened(small);
    const larger = opened(large, targets.summariseRest(parent.summary, smaller.summary));
    const countedSquares = parent.countedSquares ?? parent.summary.targetStats?.squares ?? 0;
    const precise =
      targets.subtractable && (larger.summary.targetStats?.squares ?? 0) >= LEAST_SHARE_OF_SQUARES * countedSquares;
    if (
      !own ||
      !precise ||
      reasonToStop(larger.id, larger.summary, this.set.rules) ||
      !builder?.worthDeriving(larger)
    ) {
      builder?.recycle(own);
      return [larger, smaller];
    }
    const [counted, derived] = builder.derive(parent, own, smaller, larger);
    return [
      openNode(larger.id, larger, ancestorInputs, derived, countedSquares),
      openNode(smaller.id, smaller, ancestorInputs, counted),
    ];
  }
}
