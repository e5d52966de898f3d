// A thread's rows in boosting, cut into stretches that fit the cache. The rows of different nodes are interleaved, so
// going through whole nodes would fetch each part of a large table from memory many times for each level.

import type { GrowingTree } from '../growing-tree.js';
import type { EnsembleKernel } from '../kernel.js';
import { NODE_COUNT } from '../records.js';
import type { KeyRange, RowDraw } from '../sampling.js';
import { RowIndex } from './row-index.js';

const STRETCH_BYTES = 2 ** 20;
const LEAST_STRETCH_ROWS = 2 ** 14;
/** Beside its codes, a row has a pair and a place in an index. */
const MORE_ROW_BYTES = 12;
/** Wider rows share no line of the cache, so fetching all of them would read more than the nodes need. */
const MOST_INPUTS_TO_FETCH = 64;
const LEAST_SHARE_TO_FETCH = 1 / 4;

export interface RowStretch {
  readonly from: number;
  readonly to: number;
  /** The rows that the growing tree learns from, and all the others. */
  readonly taken: RowIndex;
  readonly others: RowIndex;
}

export class RowStretches {
  private readonly stretches: RowStretch[] = [];
  private readonly rows: number;
  private readonly spare: number;
  private undivided: number[] = [];

  /** `lists` are the addresses of two lists with room for all the table's rows. */
  constructor(
    private readonly kernel: EnsembleKernel,
    from: number,
    to: number,
    lists: { readonly rows: number; readonly spare: number },
  ) {
    [this.rows, this.spare] = [lists.rows, lists.spare + 4 * from];
    const size = Math.max(
      LEAST_STRETCH_ROWS,
      Math.floor(STRETCH_BYTES / (kernel.rules.inputs.length + MORE_ROW_BYTES)),
    );
    for (let first = from; first < to; first += size) {
      const [taken, others] = [new RowIndex(kernel, this.spare), new RowIndex(kernel, this.spare)];
      this.stretches.push({ from: first, to: Math.min(to, first + size), taken, others });
    }
  }

  /** Puts all the rows in a new root. `drawn` gets each stretch while its index is in the cache. */
  draw({ multiplier, offset }: RowDraw, limit: number, heldOut: KeyRange, drawn: (stretch: RowStretch) => void): void {
    const { run } = this.kernel;
    for (const stretch of this.stretches.reverse()) {
      const { from, to, taken, others } = stretch;
      const rows = this.rows + 4 * from;
      const count = run.drawRows(rows, this.spare, from, to, multiplier, offset, limit, heldOut.from, heldOut.size);
      taken.startAt(rows, count);
      others.startAt(rows + 4 * count, to - from - count);
      drawn(stretch);
    }
  }

  /** The nodes are divided during the next visit, so that a level reads the table once. */
  divide(nodes: readonly number[]): void {
    this.undivided.push(...nodes);
  }

  /**
   * Hands over each stretch. `column` has the 8 bytes of each row that `work` uses. Each visit starts where the last
   * one ended, with rows that are still in the cache.
   */
  visit(tree: GrowingTree, column: number, work: (stretch: RowStretch) => void, usesAllRows = false): void {
    const { kernel, undivided } = this;
    const share = undivided.reduce((sum, node) => sum + tree.get(node, NODE_COUNT), 0) / tree.get(0, NODE_COUNT);
    const fetches = (usesAllRows || share >= LEAST_SHARE_TO_FETCH) && tree.rules.inputs.length <= MOST_INPUTS_TO_FETCH;
    for (const stretch of this.stretches.reverse()) {
      if (fetches) kernel.run.fetchRows(stretch.from, stretch.to, column);
      stretch.taken.divide(tree, undivided);
      stretch.others.divide(tree, undivided);
      work(stretch);
    }
    this.undivided = [];
  }
}
