// A small tree takes less time to grow than its steps take to send to a thread, so a thread grows several whole.
import type { Task, WorkerRunner } from '../../base/task.js';
import type { GrowthRules } from './growth.js';
import type { RawColumn } from './memory/codes.js';
import { rowCountOf, type TreeDataset } from './memory/dataset.js';
import { MemoryGrower, type TreeFromMemory, treeFunctions } from './memory/grow.js';

export interface WeightedDataset {
  readonly dataset: TreeDataset<RawColumn>;
  readonly weights?: Float64Array;
}

const MOST_UNBINNED_ROWS = 2000;

const AT_ONCE: WorkerRunner<typeof treeFunctions> = {
  threads: 1,
  run: async (name, input) => treeFunctions[name](input as never) as never,
};

const UNWATCHED: Task = { threads: 1, memoryBudget: Infinity, signal: undefined, notice() {}, progress() {} };

export async function growSmallTrees(request: {
  readonly datasets: readonly WeightedDataset[];
  readonly rules: GrowthRules;
}): Promise<TreeFromMemory[]> {
  const trees: TreeFromMemory[] = [];
  for (const { dataset, weights } of request.datasets) {
    const isUnbinned = rowCountOf(dataset) <= MOST_UNBINNED_ROWS;
    trees.push(await new MemoryGrower({ ...dataset, isUnbinned }, AT_ONCE).grow({ weights }, request.rules, UNWATCHED));
  }
  return trees;
}
