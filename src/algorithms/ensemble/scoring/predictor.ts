import { AddressSpace, kernelMemory } from '../../../base/kernels.js';
import type { WorkerRunner } from '../../../base/task.js';
import { type Ensemble, finishScores } from '../ensemble.js';
import { COUNTER_BYTES, ScoringBlocks, type ScoringLayout, type scoringFunctions } from './blocks.js';
import { BATCH_ROWS, type InputColumns, type RowWriter, SHORT_BLOCK } from './method.js';
import { planSweep } from './sweep.js';
import { TreeWalk } from './walk.js';

/** Scores columns of rows: by a sweep if the trees are shallow, and otherwise by a walk. Both give the same bits. */
export class EnsemblePredictor {
  private readonly layout: ScoringLayout;
  private readonly blocks: ScoringBlocks;
  private readonly sums: Float64Array;
  private readonly putRows: RowWriter;
  private readonly needsLongBlocks: boolean;
  private threads = 1;

  constructor(private readonly ensemble: Ensemble) {
    const space = new AddressSpace();
    const method = planSweep(ensemble, space) ?? new TreeWalk(ensemble, space);
    const sumBytes = 8 * ensemble.base.length;
    const [sums, counters] = [space.reserve(BATCH_ROWS * sumBytes), space.reserve(COUNTER_BYTES)];
    const memory = kernelMemory(space.bytes);
    this.layout = { memory, program: method.program, sums, sumBytes, counters };
    this.blocks = new ScoringBlocks(this.layout, 0);
    this.sums = new Float64Array(memory.buffer, sums, BATCH_ROWS * ensemble.base.length);
    this.putRows = method.store(memory);
    this.needsLongBlocks = method.needsLongBlocks;
  }

  /** Gives each row's scores in turn. */
  scores(columns: InputColumns, count: number): Float64Array {
    const width = this.ensemble.base.length;
    const scores = new Float64Array(count * width);
    const blockRows = SHORT_BLOCK * (this.needsLongBlocks ? Math.ceil(BATCH_ROWS / SHORT_BLOCK / this.threads) : 1);
    for (let first = 0; first < count; first += BATCH_ROWS) {
      const size = Math.min(BATCH_ROWS, count - first);
      this.putRows(columns, first, size);
      const sums = this.sums.subarray(0, size * width).fill(0);
      this.blocks.sumLeaves(size, blockRows);
      scores.set(sums, first * width);
    }
    return finishScores(this.ensemble, scores);
  }

  /** While `work` runs, the runner's threads help with the rows that it scores. They are fewer than `MOST_SCORING_THREADS`. */
  async helpedBy<Result>(runner: WorkerRunner<typeof scoringFunctions>, work: () => Promise<Result>): Promise<Result> {
    const { layout, blocks } = this;
    blocks.admitHelpers();
    const helpers = Promise.all(
      Array.from({ length: runner.threads }, (_, at) => runner.run('helpToScore', { layout, thread: 1 + at })),
    );
    // Their failure must wait for the work to end, since the runner would stop a helper in the middle of a block.
    helpers.catch(() => {});
    this.threads = 1 + runner.threads;
    const result = await work().finally(() => {
      this.threads = 1;
      blocks.dismissHelpers();
    });
    await helpers;
    return result;
  }
}
