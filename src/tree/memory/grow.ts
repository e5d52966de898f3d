import { randomUUID } from 'node:crypto';
import { sharedArray } from '../../base/collections.js';
import type { JobRunner } from '../../base/jobs.js';
import type { Task } from '../../base/task.js';
import { type GrownTree, type GrowthRules, type StopReason, scaleFor, TreeBuilder } from '../growth.js';
import { levelOf } from '../tree.js';
import type { RawInput } from './binning.js';
import { layOutCodes } from './codes.js';
import type { treeJobs } from './jobs.js';
import { type OpenNode, type TrainingSet, targetsOf } from './node-splitter.js';

/** Columns in shared memory. Growth reorders and rescales `targets` and `weights` in place. */
export interface TrainingColumns {
  readonly inputs: readonly RawInput[];
  /** Class indexes, or the values to regress on. */
  readonly targets: Float64Array;
  readonly classCount?: number;
  readonly weights?: Float64Array;
}

type Runner = JobRunner<typeof treeJobs>;

export async function growInMemory(
  columns: TrainingColumns,
  rules: GrowthRules,
  runner: Runner,
  task: Task,
): Promise<GrownTree> {
  task.progress('binning');
  const { targets, weights, classCount } = columns;
  const inputs = await Promise.all(columns.inputs.map((input) => runner.run('chooseBins', input)));
  const matrix = layOutCodes(inputs, targets.length);
  const share = Math.ceil(targets.length / runner.threads);
  const encoding = Array.from({ length: runner.threads }, (_, part) =>
    runner.run('encode', { inputs, matrix, start: part * share, end: Math.min(targets.length, (part + 1) * share) }),
  );
  const rows = sharedArray(Int32Array, targets.length);
  for (let row = 0; row < rows.length; row++) rows[row] = row;
  const scale = { weight: weights ? rescale(weights) : 1, target: classCount === undefined ? rescale(targets) : 1 };
  await Promise.all(encoding);
  return growFromRoot({ inputs, matrix, order: { rows, targets, weights }, classCount, scale, rules }, runner, task);
}

function rescale(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  const scale = scaleFor(largest);
  for (let i = 0; i < values.length; i++) values[i] /= scale;
  return scale;
}

async function growFromRoot(set: TrainingSet, runner: Runner, task: Task): Promise<GrownTree> {
  const rowCount = set.order.rows.length;
  const training = randomUUID();
  const handOverRows = runner.threads > 1 ? rowCount / runner.threads : rowCount;
  const builder = new TreeBuilder();
  let stump: StopReason | undefined;

  const workIn = ({ id, start, end }: OpenNode): number => (end - start) * (set.rules.maxDepth - levelOf(id) + 1);
  const root = { id: 1n, start: 0, end: rowCount, summary: targetsOf(set).summarise(0, rowCount) };
  let workLeft = workIn(root);

  const growFrom = async (node: OpenNode): Promise<void> => {
    const report = await runner.run('workShift', { training, set, node, handOverRows });
    builder.add(report.grown);
    stump ??= report.stump;
    workLeft += report.open.reduce((work, open) => work + workIn(open), -workIn(node));
    task.progress('growing', 1 - workLeft / workIn(root));
    await Promise.all(report.open.map(growFrom));
  };
  await growFrom(root);
  return { root: builder.build(), stump };
}
