import { randomUUID } from 'node:crypto';
import { sharedArray } from '../../../base/collections.js';
import type { Task, WorkerRunner } from '../../../base/task.js';
import { type GrownTree, type GrowthRules, type StopReason, TreeBuilder } from '../growth.js';
import { levelOf } from '../tree.js';
import { type CodedInput, type Codes, encode, type RawColumn } from './codes.js';
import {
  binCountOf,
  copyRows,
  numberRows,
  type Outcomes,
  prepareRoot,
  type RowSelection,
  rowCountOf,
  type TrainingSet,
  type TreeDataset,
} from './dataset.js';
import { type OpenNode, openNode } from './node-splitter.js';
import { type GrownSubtree, growSubtree } from './subtree.js';

/** The parts of tree growth that run on worker threads. */
export const treeFunctions = { encode, copyRows, numberRows, prepareRoot, growSubtree };

type TreeRunner = WorkerRunner<typeof treeFunctions>;
type WorkingArray = Codes | Float64Array;

export interface TreeFromMemory extends GrownTree {
  /** By input, whether any row of the dataset lacks it. */
  readonly hasMissing: readonly boolean[];
}

/** Codes the inputs once for many fits. A lone fit does better without: it then holds the only copy of the codes. */
export async function codeInputs(
  dataset: TreeDataset<RawColumn>,
  runner: TreeRunner,
): Promise<TreeDataset<CodedInput>> {
  const binCount = binCountOf(dataset);
  const inputs = await Promise.all(dataset.inputs.map((input) => runner.run('encode', { input, binCount })));
  return { ...dataset, inputs };
}

/** Grows trees on a dataset, which it only reads. It grows one at a time, since each reuses the last one's memory. */
export class MemoryGrower {
  /** By the input's index, or by what else they hold. */
  private readonly workingArrays = new Map<number | string, WorkingArray>();

  constructor(
    private readonly dataset: TreeDataset,
    private readonly runner: TreeRunner,
  ) {}

  async grow(selection: RowSelection, rules: GrowthRules, task: Task): Promise<TreeFromMemory> {
    const [{ summary, ...outcomes }, rows, inputs] = await Promise.all([
      this.ownOutcomes(selection),
      this.ownRows(selection),
      Promise.all(this.dataset.inputs.map((_, input) => this.ownInput(input, selection))),
    ]);
    const root = openNode(1n, { start: 0, end: rows.length, summary });
    const tree = await growFromRoot(
      root,
      { ...outcomes, inputs, rows, rules, isUnbinned: this.dataset.isUnbinned },
      this.runner,
      task,
    );
    return { ...tree, hasMissing: inputs.map(({ hasMissing }) => hasMissing) };
  }

  private async ownOutcomes({ rows, weights }: RowSelection): Promise<Outcomes & ReturnType<typeof prepareRoot>> {
    const { target } = this.dataset;
    const outcomes = {
      target:
        'values' in target
          ? { values: await this.copy('target', target.values, rows) }
          : { ...target, ranks: await this.copy('target', target.ranks, rows) },
      weights: weights && (await this.copy('weights', weights, rows)),
    };
    return { ...outcomes, ...(await this.runner.run('prepareRoot', outcomes)) };
  }

  private async ownRows({ rows }: RowSelection): Promise<Int32Array> {
    if (rows) return this.copy('rows', rows, undefined);
    const all = this.workingArray('rows', new Int32Array(0), rowCountOf(this.dataset));
    await this.runner.run('numberRows', all);
    return all;
  }

  private async ownInput(index: number, { rows }: RowSelection): Promise<CodedInput> {
    const input = this.dataset.inputs[index];
    const coded =
      'codes' in input ? input : await this.runner.run('encode', { input, binCount: binCountOf(this.dataset) });
    const isOwnAlready = coded !== input && !rows;
    return isOwnAlready ? coded : { ...coded, codes: await this.copy(index, coded.codes, rows) };
  }

  private async copy<Items extends WorkingArray>(
    key: number | string,
    from: Items,
    rows: Int32Array | undefined,
  ): Promise<Items> {
    const to = this.workingArray(key, from, (rows ?? from).length);
    await this.runner.run('copyRows', { from, to, rows });
    return to;
  }

  /** Shared memory is freed only once every thread has collected it, so a new array for each fit would pile up. */
  private workingArray<Items extends WorkingArray>(key: number | string, like: Items, length: number): Items {
    let array = this.workingArrays.get(key);
    if (!array || array.length < length) {
      array = sharedArray(like.constructor as Parameters<typeof sharedArray<Items>>[0], length);
      this.workingArrays.set(key, array);
    }
    return array.subarray(0, length) as Items;
  }
}

async function growFromRoot(root: OpenNode, set: TrainingSet, runner: TreeRunner, task: Task): Promise<GrownTree> {
  const training = randomUUID();
  const handOverRows = root.end / runner.threads;
  const builder = new TreeBuilder();
  let stump: StopReason | undefined;

  const workIn = ({ id, start, end }: OpenNode): number => (end - start) * (set.rules.maxDepth - levelOf(id) + 1);
  let workLeft = workIn(root);

  const growFrom = async (node: OpenNode): Promise<void> => {
    const request = { training, node, handOverRows };
    const subtree =
      (await runner.run('growSubtree', request)) ??
      ((await runner.run('growSubtree', { ...request, set })) as GrownSubtree);
    builder.add(subtree.grown);
    stump ??= subtree.stump;
    workLeft += subtree.open.reduce((work, open) => work + workIn(open), -workIn(node));
    task.progress('growing', 1 - workLeft / workIn(root));
    await Promise.all(subtree.open.map(growFrom));
  };
  await growFrom(root);
  return { root: builder.build(), stump };
}
