import type { NodeSummary } from '../growth.js';
import type { TreeKernel } from '../kernel.js';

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
  /** Makes the node's rows from `from` up to `to` those that the kernel counts. */
  useStretch(kernel: TreeKernel, node: NodeRange, from: number, to: number): void;
  /** Turns a parent's bins into those of its child, by taking away the sibling's. Only if `subtractable`. */
  subtract(bins: Float64Array, siblingBins: Float64Array, figures: number, family: ParentAndChildren): void;
}
