import type { GrowthRules } from '../../algorithms/tree/growth.js';
import type { RawColumn } from '../../algorithms/tree/memory/codes.js';
import type { TreeDataset } from '../../algorithms/tree/memory/dataset.js';
import { codeInputs, MemoryGrower, treeFunctions } from '../../algorithms/tree/memory/grow.js';
import { heldOutLoss } from '../../algorithms/tree/memory/held-out.js';
import { type Floats, sharedArray } from '../../base/collections.js';
import { sum } from '../../base/floats.js';
import type { Resources } from '../../base/task.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { type DataColumn, fieldReading, numberReading, readAll } from '../../columns/read.js';
import { CompactSink, DoubleSink } from '../../columns/sinks.js';
import type { Context } from '../../engines/engine.js';
import type { Cell } from '../../engines/types.js';
import type { TrainingData } from '../../models/training-data.js';
import { foldSql } from '../../models/validation/folds.js';
import { withRunner } from '../../threads/runner.js';
import { type Fold, type FoldPlan, pruneByFolds } from './cross-validation.js';
import type { LabelledTree } from './model.js';

interface TableInMemory extends Pick<LabelledTree, 'classes' | 'labels'> {
  readonly dataset: TreeDataset<RawColumn>;
  readonly weights?: Float64Array;
  /** Each row's fold, if there are folds. */
  readonly foldOfRow?: Floats;
}

/**
 * The columns as they are read, a fit's own codes and outcomes, and each thread's room to refine rows in.
 * Folds add the codes that their fits share, and each row's fold and place in it.
 */
export function bytesToGrow(
  { threads }: Resources,
  { inputs }: TrainingData,
  rows: LabelledRows,
  withFolds = false,
): number {
  const columns = sum(inputs.map(({ nominal }) => (nominal ? 4 : 8) + (withFolds ? 4 : 2)));
  return rows.count * (columns + (rows.weight ? 36 : 20) + (withFolds ? 8 : 0) + 16 * threads);
}

/** Reads the table once, however many folds there are. */
export function readAndGrow(
  context: Context,
  data: TrainingData,
  rows: LabelledRows,
  rules: GrowthRules,
  plan: FoldPlan | undefined,
): Promise<{ tree: LabelledTree; pruningPath?: Cell[][] }> {
  // The threads start while the columns are read.
  return withRunner(treeFunctions, rows.count * data.inputs.length, context, async (runner) => {
    const { dataset, weights, foldOfRow, ...labels } = await readTable(context, data, rows, plan);
    context.progress('binning');
    if (!plan || !foldOfRow) {
      return { tree: { ...(await new MemoryGrower(dataset, runner).grow({ weights }, rules, context)), ...labels } };
    }

    const coded = await codeInputs(dataset, runner);
    const grower = new MemoryGrower(coded, runner);
    const tree = { ...(await grower.grow({ weights }, rules, context)), ...labels };
    const order = sharedArray(Int32Array, rows.count);
    const folds = [...new Set(foldOfRow)]
      .sort((a, b) => a - b)
      .map(
        (fold): Fold =>
          async (quiet, unit) => {
            const { training, heldOut } = holdOut(fold, foldOfRow, order);
            const { root } = await grower.grow({ rows: training, weights }, rules, quiet);
            return { root, loss: heldOutLoss(root, coded, { rows: heldOut, weights }, plan.balanced, unit) };
          },
      );
    return { tree, pruningPath: await pruneByFolds(context, tree, rows, plan, async () => folds) };
  });
}

async function readTable(
  context: Context,
  { inputs, target, id }: TrainingData,
  rows: LabelledRows,
  plan: FoldPlan | undefined,
): Promise<TableInMemory> {
  const { dialect } = context.engine;
  const outcome = fieldReading(dialect, target, rows, DoubleSink);
  const readings = inputs.map((field) => fieldReading(dialect, field, rows, CompactSink));
  const weight = rows.weight ? numberReading(rows.weight, rows, DoubleSink) : undefined;
  const fold = plan && numberReading(foldSql(dialect, id, plan), rows, CompactSink);
  await readAll(context, rows, [outcome, ...readings, ...[weight, fold].filter((reading) => reading !== undefined)]);
  return {
    ...tableInMemory(
      outcome.finish(),
      readings.map(({ finish }) => finish()),
    ),
    weights: weight?.finish().values,
    foldOfRow: fold?.finish().values,
  };
}

export function tableInMemory(
  target: DataColumn,
  inputs: readonly DataColumn<Floats>[],
): Omit<TableInMemory, 'weights' | 'foldOfRow'> {
  return {
    dataset: { inputs: inputs.map(rawOf), target: rawOf(target) },
    classes: labelsOf(target),
    labels: inputs.map((column) => labelsOf(column) ?? []),
  };
}

const labelsOf = (column: DataColumn<unknown>): readonly string[] | undefined =>
  'labels' in column ? column.labels : undefined;

const rawOf = <Values>(column: DataColumn<Values>): RawColumn<Values> =>
  'values' in column ? column : { ranks: column.ranks, valueCount: column.labels.length };

/** Lists the rows outside the fold and those in it, each in the table's order. Both lists are parts of `order`. */
function holdOut(fold: number, foldOfRow: Floats, order: Int32Array): Record<'training' | 'heldOut', Int32Array> {
  let [front, back] = [0, order.length];
  for (let row = 0; row < order.length; row++) order[foldOfRow[row] === fold ? --back : front++] = row;
  return { training: order.subarray(0, front), heldOut: order.subarray(front).reverse() };
}
