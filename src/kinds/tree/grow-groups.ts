// A tree for each group, from one reading of the table.

import type { GrowthRules } from '../../algorithms/tree/growth.js';
import { MemoryGrower, treeFunctions } from '../../algorithms/tree/memory/grow.js';
import { growSmallTrees } from '../../algorithms/tree/small-trees.js';
import type { Context } from '../../engines/engine.js';
import type { GroupsToFit } from '../../models/groups/fits.js';
import { readGroups } from '../../models/groups/rows-in-memory.js';
import type { FitResult } from '../../models/kind.js';
import type { TrainingData } from '../../models/training-data.js';
import { withRunner } from '../../threads/runner.js';
import { modelOf } from './grow.js';
import { tableInMemory } from './grow-in-memory.js';
import type { LabelledTree, TreeModel } from './model.js';

/** A thread takes on so many cells at a time, which is short enough to cancel and to share the work evenly. */
const CELLS_PER_BATCH = 400_000;

type Finisher = (context: Context, tree: TreeModel & LabelledTree, rows: number) => FitResult<TreeModel>;

/** Gives false, and does nothing, if the rows cannot be read in that way. */
export function growGroups(
  context: Context,
  data: TrainingData,
  rules: GrowthRules,
  fits: GroupsToFit<TreeModel>,
  finish: Finisher,
): Promise<boolean> {
  const cells = fits.groups.map(({ count }) => count * data.inputs.length);
  const allCells = cells.reduce((all, some) => all + some, 0);
  // The threads start while the columns are read.
  return withRunner({ ...treeFunctions, growSmallTrees }, allCells, context, async (runner) => {
    const rowsOf = await readGroups(context, data, fits);
    if (!rowsOf) return false;

    const growBatch = async (batch: readonly number[]): Promise<void> => {
      const tables = [];
      for (const group of batch) {
        const rows = await fits.orFailed(group, async () => rowsOf(group));
        if (rows)
          tables.push({ group, count: rows.count, ...tableInMemory(rows.target, rows.inputs), weights: rows.weights });
      }
      const datasets = tables.map(({ dataset, weights }) => ({ dataset, weights }));
      const trees =
        cells[batch[0]] > CELLS_PER_BATCH ? undefined : await runner.run('growSmallTrees', { datasets, rules });
      for (const [at, { group, count, dataset, weights, ...labels }] of tables.entries()) {
        await fits.attempt(group, async (task) => {
          const tree = trees?.[at] ?? (await new MemoryGrower(dataset, runner).grow({ weights }, rules, task));
          return { ...finish(task, modelOf(data, { ...tree, ...labels }), count), rows: count };
        });
      }
    };

    const { large, small } = batchesOf(cells);
    for (const group of large) await growBatch([group]);
    // One more batch than threads is under way, so that none waits while this one prepares the next.
    const waiting = small.values();
    const lanes = Array.from({ length: runner.threads + 1 }, async () => {
      for (const batch of waiting) await growBatch(batch);
    });
    await Promise.all(lanes);
    return true;
  });
}

/** All threads work together on a large group. */
function batchesOf(cells: readonly number[]): { large: number[]; small: number[][] } {
  const [large, small]: [number[], number[][]] = [[], []];
  let room = 0;
  for (const [group, size] of cells.entries()) {
    if (size > CELLS_PER_BATCH) {
      large.push(group);
      continue;
    }
    if (size > room) [small[small.length], room] = [[], CELLS_PER_BATCH];
    small[small.length - 1].push(group);
    room -= size;
  }
  return { large, small };
}
