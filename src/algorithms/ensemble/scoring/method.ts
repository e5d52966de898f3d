// What the two ways of adding up leaves have in common.
import type { KernelMemory } from '../../../base/kernels.js';

/** Rows are scored a batch at a time, and a batch is divided into blocks that are multiples of the shortest. */
export const BATCH_ROWS = 2048;
export const SHORT_BLOCK = 128;
export const MOST_SCORING_THREADS = BATCH_ROWS / SHORT_BLOCK;

/** By input, as `leafOf` takes values. */
export type InputColumns = readonly (Float64Array | undefined)[];

/** Makes some rows of the columns the batch. */
export type RowWriter = (columns: InputColumns, first: number, count: number) => void;

/** Making one reserves its addresses, and `store` fills them. */
export interface ScoringMethod<Program> {
  /** All that a thread needs to know to score a block, as plain data. */
  readonly program: Program;
  /** Whether the model is too large for the cache, and so is fetched again for each block. */
  readonly needsLongBlocks: boolean;
  store(memory: KernelMemory): RowWriter;
}

/** Some rows of the batch, and where their sums are. */
export interface RowBlock {
  readonly first: number;
  readonly count: number;
  readonly sums: number;
  readonly sumBytes: number;
  /** The number of the thread that has taken them. */
  readonly thread: number;
}
