import { sharedArray } from '../../base/collections.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { type DataColumn, type NumberColumn, readColumns, warnIfNearlyUnique } from '../../columns/read.js';
import type { Work } from '../../engines/work.js';
import { withRunner } from '../../threads/runner.js';
import type { GrownTree, GrowthRules } from '../../tree/growth.js';
import { growInMemory } from '../../tree/memory/grow.js';
import type { TrainingData } from './training-data.js';

/** A tree with the labels that its indexes stand for. */
export interface LabelledTree extends GrownTree {
  readonly classes?: readonly string[];
  /** For each input. */
  readonly labels: readonly (readonly string[])[];
}

const labelsOf = (column: DataColumn): readonly string[] | undefined =>
  'labels' in column ? column.labels : undefined;

export function readAndGrow(
  work: Work,
  { inputs, target }: TrainingData,
  rows: LabelledRows,
  rules: GrowthRules,
): Promise<LabelledTree> {
  // The threads start while the columns are read.
  return withRunner(rows.count * inputs.length, work, async (runner) => {
    const [targetColumn, ...columns] = await readColumns(
      work,
      rows,
      [target, ...inputs],
      rows.weight ? [rows.weight] : [],
    );
    const weights = rows.weight ? (columns.pop() as NumberColumn).values : undefined;
    const labels = columns.map((column) => labelsOf(column) ?? []);
    for (const [index, input] of inputs.entries()) warnIfNearlyUnique(work, input, labels[index].length, rows.count);
    const classes = labelsOf(targetColumn);
    const raw = columns.map((column) =>
      'values' in column ? column : { ranks: column.ranks, valueCount: column.labels.length },
    );
    const training = { inputs: raw, targets: asNumbers(targetColumn), classCount: classes?.length, weights };
    return { ...(await growInMemory(training, rules, runner, work)), classes, labels };
  });
}

function asNumbers(column: DataColumn): Float64Array {
  if ('values' in column) return column.values;
  const numbers = sharedArray(Float64Array, column.ranks.length);
  numbers.set(column.ranks);
  return numbers;
}
