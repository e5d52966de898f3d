// What growth asks of a source that keeps the rows to itself and answers for many nodes at once.
import type { NodeSummary, Scale } from '../growth.js';
import type { Histogram } from '../histogram.js';
import type { Split } from '../tree.js';

export interface LevelNode {
  readonly id: bigint;
  readonly summary: NodeSummary;
}

/** The splits made so far, by node id. */
export type Splits = ReadonlyMap<bigint, Split>;

/** A histogram without empty bins. A bin's values lie from its low to its top. */
export interface SparseHistogram extends Histogram {
  readonly lows: Float64Array;
  /** The rows that lack the input, as a bin. Absent when there are none. */
  readonly missing?: Float64Array;
}

export interface BinEnds {
  readonly low: number;
  readonly top: number;
}

/** The rows in one bin of a histogram. */
export interface BinRange {
  /** An index into the nodes that the queries are for. */
  readonly node: number;
  readonly input: number;
  readonly low: number;
  readonly high: number;
  readonly rows: number;
}

/** Fetches the histograms of some nodes of one level. */
export interface LevelQueries {
  /** For each of these nodes, a histogram for each input. A nominal input has a bin for each value. */
  histograms(nodes: readonly number[]): Promise<SparseHistogram[][]>;
  /** The ends of the bin that `histograms` puts a value in. It holds whole bins of any level that has more. */
  binAround(input: number, value: number): BinEnds;
  /**
   * A finer histogram for each range, of about `binsOf` it, or else with a bin for each value.
   * Its lows and tops are values that rows have.
   */
  refine<Wanted extends BinRange>(
    ranges: readonly Wanted[],
    binsOf: (range: Wanted) => number | undefined,
  ): AsyncIterable<{ range: Wanted; histogram: SparseHistogram }>;
}

export interface LevelSource {
  readonly scale: Scale;
  /** For each input: its number of values if it is nominal. */
  readonly valueCounts: readonly (number | undefined)[];
  /** Whether all figures are whole numbers of rows, so that one can be taken from another exactly. */
  readonly countsOnly: boolean;
  summariseRoot(): Promise<NodeSummary>;
  /** The left and right child of each parent, in turn. */
  summariseChildren(splits: Splits, parents: readonly LevelNode[]): Promise<NodeSummary[]>;
  /** Continuous inputs get about `bins` bins, which is a power of two up to `MOST_BINS`. */
  queriesFor(splits: Splits, nodes: readonly LevelNode[], bins: number): LevelQueries;
}

export const MOST_BINS = 256;
