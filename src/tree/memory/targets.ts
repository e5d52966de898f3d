import type { NodeSummary } from '../growth.js';
import { FIRST_CLASS, REGRESSION_WIDTH, RESIDUAL, ROWS, WEIGHT } from '../histogram.js';
import { isPrecise, summaryOfSums } from '../spread.js';
import type { CodeMatrix } from './codes.js';
import { type Block, countClasses, countResiduals } from './counting.js';
import { inTiles } from './tiles.js';
import { addClasses, sumsAbout } from './totals.js';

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

/** Columns are counted in blocks whose bins stay in the cache. */
const BLOCK = 32;

/** Adds up the target over rows. */
export interface Targets {
  readonly width: number;
  summarise(start: number, end: number): NodeSummary;
  /** Adds every row of the node to its bin in each of the matrix's first `columns` columns. */
  count(node: NodeRows, matrix: CodeMatrix, columns: number, bins: Float64Array): void;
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
    addClasses(targets, weights, start, end, totals);
    const weight = totals.reduce((a, b) => a + b);
    totals[ROWS] = end - start;
    return { totals, weight };
  }

  count(node: NodeRows, matrix: CodeMatrix, columns: number, bins: Float64Array): void {
    const { width, order } = this;
    if (order.weights) {
      inBlocks(order, node, matrix, columns, bins, (block, from, to) => countWeighted(this, node, block, from, to));
      return;
    }
    inBlocks(order, node, matrix, columns, bins, (block, from, to) => countClasses(block, from, to, width));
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
    const origin = this.order.targets[start];
    const rough = this.summariseAbout(origin, start, end);
    return isPrecise(rough, origin) ? rough : this.summariseAbout(rough.spread.centre, start, end);
  }

  private summariseAbout(origin: number, start: number, end: number): Required<NodeSummary> {
    return summaryOfSums(sumsAbout(origin, this.order.targets, this.order.weights, start, end));
  }

  count(node: NodeRows, matrix: CodeMatrix, columns: number, bins: Float64Array): void {
    const { order } = this;
    if (order.weights) {
      inBlocks(order, node, matrix, columns, bins, (block, from, to) => countWeighted(this, node, block, from, to));
      return;
    }
    const centre = centreOf(node);
    inBlocks(order, node, matrix, columns, bins, (block, from, to) => countResiduals(block, from, to, centre));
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

function inBlocks(
  order: RowOrder,
  node: NodeRows,
  matrix: CodeMatrix,
  columns: number,
  bins: Float64Array,
  count: (block: Block, from: number, to: number) => void,
): void {
  const { rows, targets } = order;
  const { codes, stride, inputs, firstBins } = matrix;
  for (let first = 0; first < columns; first += BLOCK) {
    const limit = Math.min(columns, first + BLOCK);
    const block = { codes, stride, inputs, firstBins, rows, targets, first, limit, bins };
    inTiles(rows, node.start, node.end, matrix, first, limit - 1, (from, to) => count(block, from, to));
  }
}

function countWeighted(
  targets: Targets,
  node: NodeRows,
  { rows, codes, stride, firstBins, first, limit, bins }: Block,
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++) {
    const row = rows[i] * stride;
    for (let column = first; column < limit; column++)
      targets.add(node, i, bins, (firstBins[column] + codes[row + column]) * targets.width);
  }
}
