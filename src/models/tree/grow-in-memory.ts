import type { Resources } from '../../base/task.js';
import { sum } from '../../base/ties.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { type DataColumn, type NumberColumn, readColumns } from '../../columns/read.js';
import type { Work } from '../../engines/work.js';
import { withRunner } from '../../threads/runner.js';
import type { GrowthRules } from '../../tree/growth.js';
import type { RawInput } from '../../tree/memory/codes.js';
import { growInMemory } from '../../tree/memory/grow.js';
import type { LabelledTree } from './model.js';
import type { TrainingData } from './training-data.js';

const labelsOf = (column: DataColumn): readonly string[] | undefined =>
  'labels' in column ? column.labels : undefined;

const rawOf = (column: DataColumn): RawInput =>
  'values' in column ? column : { ranks: column.ranks, valueCount: column.labels.length };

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
    const tree = await growInMemory(columns.map(rawOf), { target: rawOf(targetColumn), weights }, rules, runner, work);
    return { ...tree, classes, labels };
  });
}
