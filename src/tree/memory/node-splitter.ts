import {
  describeNode,
  type GrownNode,
  type GrowthRules,
  reasonToReject,
  reasonToStop,
  type Scale,
  type StopReason,
  sendsMissingLeft,
} from '../growth.js';
import { ROWS } from '../histogram.js';
import { SplitSearch } from '../search.js';
import type { BinnedInput } from './binning.js';
import type { CodeMatrix } from './codes.js';
import { Partitioner } from './partition.js';
import { type CodedLead, mostPromisingFirst, Refiner } from './refiner.js';
import { ClassTargets, type NodeRows, NumberTargets, type RowOrder, type Targets } from './targets.js';

/** The most figures in a node's histograms. Inputs that do not fit are searched by their values instead. */
const MOST_FIGURES = 2 ** 22;
const MOST_SPARES = 8;
/** Derived residuals keep the rounding errors of the node that was counted, so they serve only while those are small. */
const LEAST_SHARE_OF_SQUARES = 1e-4;

/** The training rows in shared memory. Threads work on disjoint ranges of `order`. */
export interface TrainingSet {
  readonly inputs: readonly BinnedInput[];
  readonly matrix: CodeMatrix;
  readonly order: RowOrder;
  /** Absent for regression. */
  readonly classCount?: number;
  readonly scale: Scale;
  readonly rules: GrowthRules;
}

/** A node that is still to be grown. It is plain data, so any thread can take it and get the same result. */
export interface OpenNode extends NodeRows {
  readonly id: bigint;
  /** The histograms of the matrix's first columns, one after another, if they are already known. */
  readonly bins?: Float64Array;
  /** For a regression node with derived histograms, the sum of squares of the ancestor that was counted. */
  readonly countedSquares?: number;
}

export type Step = GrownNode & { readonly children: OpenNode[]; readonly reason?: StopReason };

export function targetsOf({ order, classCount }: TrainingSet): Targets {
  return classCount === undefined ? new NumberTargets(order) : new ClassTargets(order, classCount);
}

/** The in-memory source of histograms: it splits one node at a time. */
export class NodeSplitter {
  private readonly targets: Targets;
  private readonly refiner: Refiner;
  private readonly partitioner: Partitioner;
  /** Fresh buffers cost page faults, so old ones are used again. */
  private readonly spareBins: Float64Array[] = [];

  constructor(private readonly set: TrainingSet) {
    this.targets = targetsOf(set);
    this.refiner = new Refiner(set.order, this.targets, set.matrix.firstBins[set.matrix.stride]);
    this.partitioner = new Partitioner(set.order);
  }

  grow(open: OpenNode): Step {
    const { rules, scale, inputs } = this.set;
    const node = describeNode(open.id, open.summary, rules.measure, scale);
    const stop = reasonToStop(open.id, open.summary, rules);
    if (stop) {
      this.recycle(open.bins);
      return { node, children: [], reason: stop };
    }

    const bins = open.bins ?? this.count(open, this.countedColumns(open));
    const search = this.search(open, bins);
    const reason = reasonToReject(search.contest.best, rules);
    if (reason) {
      this.recycle(bins);
      return { node, children: [], reason };
    }
    const winner = search.winner();
    const { middle, test } = this.partitioner.split(open, inputs[winner.input], winner);
    const left = this.openNode(2n * open.id, open.start, middle);
    const right = this.openNode(2n * open.id + 1n, middle, open.end);
    const split = { ...test, input: winner.input, missingLeft: sendsMissingLeft(winner, left.summary, right.summary) };
    const [smaller, larger] = middle - open.start < open.end - middle ? [left, right] : [right, left];
    return { node, split, children: this.inherit(open, bins, smaller, larger) };
  }

  private openNode(id: bigint, start: number, end: number): OpenNode {
    return { id, start, end, summary: this.targets.summarise(start, end) };
  }

  /** Scans every input before it follows any lead, since each better split found rules out more bins. */
  private search(node: OpenNode, allBins: Float64Array): SplitSearch {
    const { inputs, matrix, rules } = this.set;
    const { width } = this.targets;
    const search = new SplitSearch(node.id, node.summary, rules);
    this.refiner.begin(node, search);
    const counted = this.countedColumns(node);
    const leads: CodedLead[] = [];
    for (let column = 0; column < counted; column++) {
      const input = matrix.inputs[column];
      const binned = inputs[input];
      const { tops, mixed } = binned;
      const bins = allBins.subarray(matrix.firstBins[column] * width, matrix.firstBins[column + 1] * width);
      const missing = bins.subarray(tops.length * width);
      const axis = { input, nominal: 'ranks' in binned, missing: missing[ROWS] > 0 ? missing : undefined };
      for (const { bin, bound, before } of search.scan(axis, { size: tops.length, bins, tops, mixed })) {
        if ('values' in binned)
          leads.push({ bin, bound, before, axis, column, values: binned.values, rows: bins[bin * width + ROWS] | 0 });
      }
    }
    this.follow(search, leads.sort(mostPromisingFirst));
    for (const input of matrix.inputs.slice(counted)) this.refiner.searchValues(input, inputs[input]);
    return search;
  }

  /** Each pass collects no more rows than the table has, which bounds memory however little the bounds rule out. */
  private follow(search: SplitSearch, leads: readonly CodedLead[]): void {
    for (let next = 0; next < leads.length && search.worthFollowing(leads[next].bound); ) {
      const first = next;
      let room = this.set.order.rows.length;
      while (next < leads.length && leads[next].rows <= room && search.worthFollowing(leads[next].bound))
        room -= leads[next++].rows;
      this.refiner.follow(leads.slice(first, next), this.set.matrix);
    }
  }

  /** A histogram pays only while the node has about as many rows as the input has bins. */
  private countedColumns({ start, end }: NodeRows): number {
    const { stride, firstBins } = this.set.matrix;
    let columns = 0;
    for (; columns < stride; columns++) {
      const binsSoFar = firstBins[columns + 1];
      if (binsSoFar - firstBins[columns] > end - start + 1 || binsSoFar * this.targets.width > MOST_FIGURES) break;
    }
    return columns;
  }

  private count(node: NodeRows, columns: number): Float64Array {
    const length = this.set.matrix.firstBins[columns] * this.targets.width;
    const spare = this.spareBins.pop();
    const bins = spare && spare.length >= length ? spare.subarray(0, length).fill(0) : new Float64Array(length);
    this.targets.count(node, this.set.matrix, columns, bins);
    return bins;
  }

  /** Gives the larger child its histograms as the parent's less the smaller child's, which alone is counted. */
  private inherit(parent: OpenNode, parentBins: Float64Array, smaller: OpenNode, larger: OpenNode): OpenNode[] {
    const { order, rules } = this.set;
    const countedSquares = parent.countedSquares ?? parent.summary.spread?.squares ?? 0;
    const precise = !order.weights && (larger.summary.spread?.squares ?? 0) >= LEAST_SHARE_OF_SQUARES * countedSquares;
    if (!precise || reasonToStop(larger.id, larger.summary, rules)) {
      this.recycle(parentBins);
      return [larger, smaller];
    }
    const counted = this.count(smaller, this.countedColumns(larger));
    const derived = parentBins.subarray(0, counted.length);
    this.targets.subtract(derived, counted, parent, smaller, larger);
    return [
      { ...larger, bins: derived, countedSquares },
      { ...smaller, bins: counted },
    ];
  }

  private recycle(bins: Float64Array | undefined): void {
    if (bins && this.spareBins.length < MOST_SPARES) this.spareBins.push(new Float64Array(bins.buffer));
  }
}
