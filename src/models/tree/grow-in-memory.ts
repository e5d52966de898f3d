import { sharedArray } from '../../base/collections.js';
import type { Resources } from '../../base/task.js';
import { sum } from '../../base/ties.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { type DataColumn, type NumberColumn, readColumns } from '../../columns/read.js';
import type { Work } from '../../engines/work.js';
import { withRunner } from '../../threads/runner.js';
import type { GrowthRules } from '../../tree/growth.js';
import { growInMemory } from '../../tree/memory/grow.js';
import type { LabelledTree } from './model.js';
import type { TrainingData } from './training-data.js';

const labelsOf = (column: DataColumn): readonly string[] | undefined =>
  'labels' in column ? column.labels : undefined;

/** The columns as they are read, their bin codes, and each thread's room to reorder and refine rows in. */
export function bytesToGrow({ threads }: Resources, { inputs }: TrainingData, rows: LabelledRows): number {
  const columns = sum(inputs.map(({ nominal }) => (nominal ? 4 : 8) + 2));
  return rows.count * (columns + (rows.weight ? 24 : 16) + 16 * threads);
}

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
