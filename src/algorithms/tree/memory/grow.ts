import { randomUUID } from 'node:crypto';
import type { JobRunner } from '../../../base/jobs.js';
import type { Task } from '../../../base/task.js';
import { type GrownTree, type GrowthRules, type StopReason, TreeBuilder } from '../growth.js';
import { levelOf } from '../tree.js';
import type { RawColumn } from './codes.js';
import type { treeJobs } from './jobs.js';
import { finestBinCount } from './layout.js';
import { type OpenNode, openNode } from './node-splitter.js';
import type { ShiftReport } from './shift.js';
import { type Outcomes, rowCountOf, type TrainingSet, targetsOf } from './training-set.js';

type Runner = JobRunner<typeof treeJobs>;

/** The columns are in shared memory. Growth reorders and rescales them in place. */
export async function growInMemory(
  raw: readonly RawColumn[],
  outcomes: Outcomes,
  rules: GrowthRules,
  runner: Runner,
  task: Task,
): Promise<GrownTree> {
  task.progress('binning');
  const rowCount = rowCountOf(outcomes);
  const binCount = finestBinCount(rowCount, raw.length, targetsOf(outcomes).width);
  const [{ rows, scale, summary }, inputs] = await Promise.all([
    runner.run('prepareRoot', outcomes),
    Promise.all(raw.map((input) => runner.run('encode', { input, binCount }))),
  ]);
  const root = openNode(1n, { start: 0, end: rowCount, summary });
  return growFromRoot(root, { ...outcomes, inputs, rows, scale, rules }, runner, task);
}

async function growFromRoot(root: OpenNode, set: TrainingSet, runner: Runner, task: Task): Promise<GrownTree> {
  const training = randomUUID();
  const handOverRows = root.end / runner.threads;
  const builder = new TreeBuilder();
  let stump: StopReason | undefined;

  const workIn = ({ id, start, end }: OpenNode): number => (end - start) * (set.rules.maxDepth - levelOf(id) + 1);
  let workLeft = workIn(root);

  const growFrom = async (node: OpenNode): Promise<void> => {
    const shift = { training, node, handOverRows };
    const report =
      (await runner.run('workShift', shift)) ?? ((await runner.run('workShift', { ...shift, set })) as ShiftReport);
    builder.add(report.grown);
    stump ??= report.stump;
    workLeft += report.open.reduce((work, open) => work + workIn(open), -workIn(node));
    task.progress('growing', 1 - workLeft / workIn(root));
    await Promise.all(report.open.map(growFrom));
  };
  await growFrom(root);
  return { root: builder.build(), stump };
}
