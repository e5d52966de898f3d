import type { NodeSummary } from '../growth.js';
import type { Codes } from './codes.js';

/** A node's rows, as a range of positions. */
export interface NodeRange {
  readonly start: number;
  readonly end: number;
  readonly summary: NodeSummary;
}

export interface ParentAndChildren {
  readonly parent: NodeRange;
  readonly sibling: NodeRange;
  readonly child: NodeRange;
}

/** Adds up the target over rows. */
export interface Targets {
  /** The figures in a bin. */
  readonly width: number;
  /** Whether one set of totals may be taken from another. Otherwise a light side could be lost in a heavy one's rounding. */
  readonly subtractable: boolean;
  summarise(start: number, end: number): NodeSummary;
  /** The summary of the rest of the parent's rows, if it refines exactly from these two. */
  summariseRest(parent: NodeSummary, sibling: NodeSummary): NodeSummary | undefined;
  /** Adds each of the node's rows to the bin that starts at `places[code]`, but for what `complete` works out. */
  count(node: NodeRange, codes: Codes, binOffsets: Int32Array, bins: Float64Array): void;
  complete(bins: Float64Array, figures: number): void;
  /** Adds the node's row at `position` to the bin that starts at `bins[at]`. */
  add(node: NodeRange, position: number, bins: Float64Array, at: number): void;
  /** Turns a parent's bins into those of its child, by taking away the sibling's. Only if `subtractable`. */
  subtract(bins: Float64Array, siblingBins: Float64Array, figures: number, family: ParentAndChildren): void;
}
