import {
  describeNode,
  type GrownNode,
  type NodeSummary,
  reasonToReject,
  reasonToStop,
  type StopReason,
  sendsMissingLeft,
} from '../growth.js';
import { type Axis, type Lead, ROWS } from '../histogram.js';
import { SplitSearch } from '../search.js';
import { levelOf } from '../tree.js';
import { Counter, type NodeHistograms } from './histograms.js';
import type { Strip } from './layout.js';
import { type Columns, partition } from './partition.js';
import { MOST_SORTED, mostPromisingFirst, Refiner } from './refiner.js';
import { Sides } from './sides.js';
import type { NodeRows, Targets } from './targets.js';
import { type TrainingSet, targetsOf } from './training-set.js';

/** Derived residuals keep the rounding errors of the node that was counted, so they serve only while those are small. */
const LEAST_SHARE_OF_SQUARES = 1e-4;

/** A node that is still to be grown. It is plain data, so any thread can take it and get the same result. */
export interface OpenNode extends NodeRows {
  readonly id: bigint;
  /** The inputs that its ancestors split on, latest first. They are searched first, as the likeliest to set a high bar. */
  readonly favourites: readonly number[];
  readonly histograms: NodeHistograms | undefined;
  /** For a regression node with derived histograms, the sum of squares of the ancestor that was counted. */
  readonly countedSquares: number | undefined;
}

export type Step = GrownNode & { readonly children: OpenNode[]; readonly reason?: StopReason };

export function openNode(
  id: bigint,
  { start, end, summary }: NodeRows,
  favourites: readonly number[] = [],
  histograms?: NodeHistograms,
  countedSquares?: number,
): OpenNode {
  return { id, start, end, summary, favourites, histograms, countedSquares };
}

/** The in-memory source of histograms: it splits one node at a time. */
export class NodeSplitter {
  private readonly targets: Targets;
  private readonly counter: Counter;
  private readonly refiner: Refiner;
  private readonly sides: Sides;
  private readonly allColumns: Columns;
  /** Leaves need no more than these. */
  private readonly outcomeColumns: Columns;

  constructor(private readonly set: TrainingSet) {
    const { inputs, rows, target, weights } = set;
    this.targets = targetsOf(set);
    this.counter = new Counter(inputs, this.targets);
    this.refiner = new Refiner(inputs, rows, this.targets);
    this.sides = new Sides(rows, inputs);
    const integers = 'ranks' in target ? [target.ranks] : [];
    const doubles = [...('values' in target ? [target.values] : []), ...(weights ? [weights] : [])];
    this.outcomeColumns = { codes: [], integers, doubles };
    this.allColumns = { codes: inputs.map(({ codes }) => codes), integers: [...integers, rows], doubles };
  }

  grow(open: OpenNode): Step {
    const { rules, scale, inputs } = this.set;
    const node = describeNode(open.id, open.summary, rules.measure, scale);
    const stop = reasonToStop(open.id, open.summary, rules);
    if (stop) {
      this.counter.recycle(open.histograms);
      return { node, children: [], reason: stop };
    }

    const histograms = open.histograms ?? (open.end - open.start > MOST_SORTED ? this.counter.count(open) : undefined);
    const search = this.search(open, histograms);
    const reason = reasonToReject(search.contest.best, rules);
    if (reason) {
      this.counter.recycle(histograms);
      return { node, children: [], reason };
    }
    const winner = search.winner();
    const test = this.sides.mark(open, inputs[winner.input], winner);
    const moved = levelOf(open.id) + 1 < rules.maxDepth ? this.allColumns : this.outcomeColumns;
    const favourites = [winner.input, ...open.favourites.filter((input) => input !== winner.input)];
    const children = this.childrenOf(open, partition(open, this.sides.bits, moved), favourites, histograms);
    const [left, right] = children[0].id < children[1].id ? children : children.toReversed();
    const split = { ...test, input: winner.input, missingLeft: sendsMissingLeft(winner, left.summary, right.summary) };
    return { node, split, children };
  }

  /** Scans every histogram before it follows any lead, since each better split found rules out more bins. */
  private search(node: OpenNode, histograms: NodeHistograms | undefined): SplitSearch {
    const { inputs, rules } = this.set;
    const { width, subtractable } = this.targets;
    const search = new SplitSearch(node.id, node.summary, rules, !subtractable);
    this.refiner.begin(node, search);
    const strips = histograms ? this.counter.layoutOf(histograms).strips : [];
    const promising: { axis: Axis; leads: Lead[]; strip: Strip }[] = [];
    const uncounted: number[] = [];
    for (const input of new Set([...node.favourites, ...inputs.keys()])) {
      const strip = strips[input];
      if (!strip || !histograms) {
        uncounted.push(input);
        continue;
      }
      const { start, size, tops, mixed } = strip;
      const bins = histograms.bins.subarray(start, start + (size + 1) * width);
      const missing = bins[size * width + ROWS] > 0 ? bins.subarray(size * width) : undefined;
      const axis = { input, nominal: !inputs[input].numbers, missing };
      const leads = search.scan(axis, { size, bins, tops, mixed });
      if (leads.length > 0) promising.push({ axis, leads: leads.sort(mostPromisingFirst), strip });
    }
    promising.sort((a, b) => mostPromisingFirst(a.leads[0], b.leads[0]));
    for (const { axis, leads, strip } of promising)
      this.refiner.follow(axis, leads, strip, (histograms as NodeHistograms).bins);
    for (const input of uncounted) this.refiner.searchValues(input);
    return search;
  }

  /** The larger child comes first. Where that is exact enough, only the smaller one's rows are looked at. */
  private childrenOf(
    parent: OpenNode,
    middle: number,
    favourites: number[],
    own: NodeHistograms | undefined,
  ): OpenNode[] {
    const { targets, counter } = this;
    const left = { id: 2n * parent.id, start: parent.start, end: middle };
    const right = { id: 2n * parent.id + 1n, start: middle, end: parent.end };
    const [small, large] = middle - parent.start < parent.end - middle ? [left, right] : [right, left];
    const opened = ({ id, start, end }: typeof left, known?: NodeSummary): OpenNode =>
      openNode(id, { start, end, summary: known ?? targets.summarise(start, end) }, favourites);
    const smaller = opened(small);
    const larger = opened(large, targets.summariseRest(parent.summary, smaller.summary));
    const countedSquares = parent.countedSquares ?? parent.summary.spread?.squares ?? 0;
    const precise =
      targets.subtractable && (larger.summary.spread?.squares ?? 0) >= LEAST_SHARE_OF_SQUARES * countedSquares;
    if (!own || !precise || reasonToStop(larger.id, larger.summary, this.set.rules) || !counter.worthDeriving(larger)) {
      counter.recycle(own);
      return [larger, smaller];
    }
    const [counted, derived] = counter.derive(parent, own, smaller, larger);
    return [
      openNode(larger.id, larger, favourites, derived, countedSquares),
      openNode(smaller.id, smaller, favourites, counted),
    ];
  }
}
