import type { NodeSummary } from '../growth.js';
import { FIRST_CLASS, REGRESSION_WIDTH, RESIDUAL, ROWS, WEIGHT } from '../histogram.js';
import type { BinnedInput } from './binning.js';

/** The training rows, ordered so that each node's rows are one range of positions. */
export interface RowOrder {
  /** The row at each position, ascending within a node. */
  readonly rows: Int32Array;
  /** The class index or the scaled target at each position. */
  readonly targets: Float64Array;
  readonly weights?: Float64Array;
}

export interface NodeRows {
  readonly start: number;
  readonly end: number;
  readonly summary: NodeSummary;
}

type Codes = BinnedInput['codes'];

/** Adds up the target over rows. These are the trainer's innermost loops. */
export interface Targets {
  readonly width: number;
  summarise(start: number, end: number): NodeSummary;
  /** Adds every row of the node to the bin of its code. */
  count(node: NodeRows, codes: Codes, bins: Float64Array): void;
  /** Adds the node's row at `position` to the bin that starts at `bins[at]`. */
  add(node: NodeRows, position: number, bins: Float64Array, at: number): void;
  /** Turns a parent's bins into those of `child`, by taking away those of its sibling. For unweighted rows only. */
  subtract(bins: Float64Array, siblingBins: Float64Array, parent: NodeRows, sibling: NodeRows, child: NodeRows): void;
}

export class ClassTargets implements Targets {
  readonly width: number;

  constructor(
    private readonly order: RowOrder,
    classCount: number,
  ) {
    this.width = FIRST_CLASS + classCount;
  }

  summarise(start: number, end: number): NodeSummary {
    const { targets, weights } = this.order;
    const totals = new Float64Array(this.width);
    for (let i = start; i < end; i++) totals[FIRST_CLASS + (targets[i] | 0)] += weights ? weights[i] : 1;
    const weight = totals.reduce((a, b) => a + b);
    totals[ROWS] = end - start;
    return { totals, weight };
  }

  count(node: NodeRows, codes: Codes, bins: Float64Array): void {
    const { start, end } = node;
    const { rows, targets, weights } = this.order;
    const { width } = this;
    if (weights) {
      for (let i = start; i < end; i++) this.add(node, i, bins, codes[rows[i]] * width);
      return;
    }
    for (let i = start; i < end; i++) bins[codes[rows[i]] * width + FIRST_CLASS + (targets[i] | 0)] += 1;
    for (let at = 0; at < bins.length; at += width) {
      for (let k = FIRST_CLASS; k < width; k++) bins[at + ROWS] += bins[at + k];
    }
  }

  add(_node: NodeRows, position: number, bins: Float64Array, at: number): void {
    const { targets, weights } = this.order;
    bins[at + ROWS] += 1;
    bins[at + FIRST_CLASS + (targets[position] | 0)] += weights ? weights[position] : 1;
  }

  subtract(bins: Float64Array, siblingBins: Float64Array): void {
    for (let at = 0; at < bins.length; at++) bins[at] -= siblingBins[at];
  }
}

const centreOf = (node: NodeRows): number => node.summary.spread?.centre ?? 0;

export class NumberTargets implements Targets {
  readonly width = REGRESSION_WIDTH;

  constructor(private readonly order: RowOrder) {}

  summarise(start: number, end: number): NodeSummary {
    const { targets, weights } = this.order;
    const origin = targets[start];
    let [weight, offsets, min, max] = [0, 0, origin, origin];
    for (let i = start; i < end; i++) {
      const w = weights ? weights[i] : 1;
      weight += w;
      offsets += w * (targets[i] - origin);
      if (targets[i] < min) min = targets[i];
      if (targets[i] > max) max = targets[i];
    }
    const centre = origin + offsets / weight;
    let [residual, squares] = [0, 0];
    for (let i = start; i < end; i++) {
      const weighted = (weights ? weights[i] : 1) * (targets[i] - centre);
      residual += weighted;
      squares += weighted * (targets[i] - centre);
    }
    squares = Math.max(0, squares - (residual * residual) / weight);
    return { totals: Float64Array.of(end - start, weight, residual), weight, spread: { centre, squares, min, max } };
  }

  count(node: NodeRows, codes: Codes, bins: Float64Array): void {
    const { start, end } = node;
    const { rows, targets, weights } = this.order;
    if (weights) {
      for (let i = start; i < end; i++) this.add(node, i, bins, codes[rows[i]] * REGRESSION_WIDTH);
      return;
    }
    const centre = centreOf(node);
    for (let i = start; i < end; i++) {
      const at = codes[rows[i]] * REGRESSION_WIDTH;
      bins[at + ROWS] += 1;
      bins[at + RESIDUAL] += targets[i] - centre;
    }
    for (let at = 0; at < bins.length; at += REGRESSION_WIDTH) bins[at + WEIGHT] = bins[at + ROWS];
  }

  add(node: NodeRows, position: number, bins: Float64Array, at: number): void {
    const { targets, weights } = this.order;
    const weight = weights ? weights[position] : 1;
    bins[at + ROWS] += 1;
    bins[at + WEIGHT] += weight;
    bins[at + RESIDUAL] += weight * (targets[position] - centreOf(node));
  }

  subtract(bins: Float64Array, siblingBins: Float64Array, parent: NodeRows, sibling: NodeRows, child: NodeRows): void {
    const siblingShift = centreOf(sibling) - centreOf(parent);
    const childShift = centreOf(child) - centreOf(parent);
    for (let at = 0; at < bins.length; at += REGRESSION_WIDTH) {
      const siblingRows = siblingBins[at + ROWS];
      const rows = bins[at + ROWS] - siblingRows;
      bins[at + ROWS] = rows;
      bins[at + WEIGHT] = rows;
      bins[at + RESIDUAL] -= siblingBins[at + RESIDUAL] + siblingRows * siblingShift + rows * childShift;
    }
  }
}
