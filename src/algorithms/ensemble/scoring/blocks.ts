// Divides a batch of rows into blocks, which the calling thread and any helpers take in turn through all the trees.
// A row's leaves are added by one thread in the trees' order, so helpers change no score.
import { instantiate, type KernelMemory } from '../../../base/kernels.js';
import { type SweepKernels, type SweepProgram, sweepBlock } from './sweep.js';
import { type WalkKernels, type WalkProgram, walkBlock } from './walk.js';

/** Where an ensemble and a batch of rows lie in the memory that the threads share. */
export interface ScoringLayout {
  readonly memory: KernelMemory;
  readonly program: SweepProgram | WalkProgram;
  readonly sums: number;
  readonly sumBytes: number;
  readonly counters: number;
}

const [UNTAKEN, UNFINISHED, BATCH_ROWS, BLOCK_ROWS] = [0, 1, 2, 3];
export const COUNTER_BYTES = 16;
/** In place of the number of untaken blocks, when no more batches will come. */
const DISMISSED = -1;

export const scoringFunctions = { helpToScore };

function helpToScore({ layout, thread }: { readonly layout: ScoringLayout; readonly thread: number }): void {
  new ScoringBlocks(layout, thread).help();
}

export class ScoringBlocks {
  private readonly run: SweepKernels & WalkKernels;
  private readonly counters: Int32Array;

  constructor(
    private readonly layout: ScoringLayout,
    private readonly thread: number,
  ) {
    this.run = instantiate('ensemble', layout.memory);
    this.counters = new Int32Array(layout.memory.buffer, layout.counters, COUNTER_BYTES / 4);
  }

  /** Adds the leaves of the batch's rows to their sums. */
  sumLeaves(count: number, blockRows: number): void {
    const { counters } = this;
    const blocks = Math.ceil(count / blockRows);
    counters[BATCH_ROWS] = count;
    counters[BLOCK_ROWS] = blockRows;
    Atomics.store(counters, UNFINISHED, blocks);
    Atomics.store(counters, UNTAKEN, blocks);
    Atomics.notify(counters, UNTAKEN);
    this.takeBlocks();
    for (let left = Atomics.load(counters, UNFINISHED); left > 0; left = Atomics.load(counters, UNFINISHED)) {
      Atomics.wait(counters, UNFINISHED, left);
    }
  }

  help(): void {
    while (this.takeBlocks() !== DISMISSED) Atomics.wait(this.counters, UNTAKEN, 0);
  }

  admitHelpers(): void {
    Atomics.store(this.counters, UNTAKEN, 0);
  }

  dismissHelpers(): void {
    Atomics.store(this.counters, UNTAKEN, DISMISSED);
    Atomics.notify(this.counters, UNTAKEN);
  }

  /** Gives 0 when all blocks are taken, or `DISMISSED`. */
  private takeBlocks(): number {
    const { counters } = this;
    for (;;) {
      const untaken = Atomics.load(counters, UNTAKEN);
      if (untaken <= 0) return untaken;
      if (Atomics.compareExchange(counters, UNTAKEN, untaken, untaken - 1) !== untaken) continue;
      const first = (untaken - 1) * counters[BLOCK_ROWS];
      this.sumBlock(first, Math.min(counters[BLOCK_ROWS], counters[BATCH_ROWS] - first));
      if (Atomics.sub(counters, UNFINISHED, 1) === 1) Atomics.notify(counters, UNFINISHED);
    }
  }

  private sumBlock(first: number, count: number): void {
    const { run, thread } = this;
    const { program, sums, sumBytes } = this.layout;
    const block = { first, count, sums: sums + first * sumBytes, sumBytes, thread };
    if (program.method === 'sweep') sweepBlock(run, program, block);
    else walkBlock(run, program, block);
  }
}
