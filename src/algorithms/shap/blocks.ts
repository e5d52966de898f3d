// Any number of threads take the blocks of a batch in turn. One thread computes all of a row, so their number changes no bit.
import { instantiate, type KernelMemory } from '../../base/kernels.js';
import { BLOCK_ROWS } from './records.js';

export const BATCH_ROWS = 32 * BLOCK_ROWS;
/** Columns a power of two apart would compete for the same places in the cache. */
export const COLUMN_BYTES = 8 * (BATCH_ROWS + BLOCK_ROWS + 8);

export interface ShapScratch {
  readonly levels: number;
  readonly inputs: number;
  readonly marks: number;
}

/** Where the trees and a batch of rows lie in the memory that the threads share. */
export interface ShapLayout {
  readonly memory: KernelMemory;
  readonly trees: number;
  readonly treeCount: number;
  readonly inputCount: number;
  readonly columns: number;
  /** For each row the base, and then a contribution for each input. */
  readonly results: number;
  /** Of the rows that some thread has taken. */
  readonly counter: number;
}

interface ShapKernels {
  useScratch(inputs: number, marks: number, columnBytes: number): void;
  explainBlock(
    trees: number,
    treeCount: number,
    levels: number,
    firstRow: number,
    rowCount: number,
    inputCount: number,
    results: number,
    rowBytes: number,
  ): void;
}

export interface ShapWork {
  readonly layout: ShapLayout;
  readonly scratch: ShapScratch;
  readonly count: number;
}

export function explainBlocks({ layout, scratch, count }: ShapWork): void {
  const { memory, trees, treeCount, inputCount, columns, results } = layout;
  const run = instantiate<ShapKernels>('shap', memory);
  const taken = new Int32Array(memory.buffer, layout.counter, 1);
  const rowBytes = 8 * (1 + inputCount);
  run.useScratch(scratch.inputs, scratch.marks, COLUMN_BYTES);
  for (let first = Atomics.add(taken, 0, BLOCK_ROWS); first < count; first = Atomics.add(taken, 0, BLOCK_ROWS)) {
    const [rows, into] = [Math.min(BLOCK_ROWS, count - first), results + first * rowBytes + 8];
    run.explainBlock(trees, treeCount, scratch.levels, columns + 8 * first, rows, inputCount, into, rowBytes);
  }
}

export const shapFunctions = { explainBlocks };
