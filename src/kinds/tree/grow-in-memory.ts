import type { GrowthRules } from '../../algorithms/tree/growth.js';
import type { RawColumn } from '../../algorithms/tree/memory/codes.js';
import { growInMemory } from '../../algorithms/tree/memory/grow.js';
import type { Resources } from '../../base/task.js';
import { sum } from '../../base/ties.js';
import type { LabelledRows } from '../../columns/labelled-rows.js';
import { type DataColumn, fieldReading, numberReading, readAll } from '../../columns/read.js';
import { CompactSink, DoubleSink } from '../../columns/sinks.js';
import type { Context } from '../../engines/engine.js';
import { withRunner } from '../../threads/runner.js';
import type { LabelledTree } from './model.js';
import type { TrainingData } from './training-data.js';

const labelsOf = (column: DataColumn<unknown>): readonly string[] | undefined =>
  'labels' in column ? column.labels : undefined;

const rawOf = <Values>(column: DataColumn<Values>): RawColumn<Values> =>
  'values' in column ? column : { ranks: column.ranks, valueCount: column.labels.length };

/** The columns as they are read, their bin codes, and each thread's room to reorder and refine rows in. */
export function bytesToGrow({ threads }: Resources, { inputs }: TrainingData, rows: LabelledRows): number {
  const columns = sum(inputs.map(({ nominal }) => (nominal ? 4 : 8) + 2));
  return rows.count * (columns + (rows.weight ? 24 : 16) + 16 * threads);
}

export function readAndGrow(
  context: Context,
  { inputs, target }: TrainingData,
  rows: LabelledRows,
  rules: GrowthRules,
): Promise<LabelledTree> {
  // The threads start while the columns are read.
  return withRunner(rows.count * inputs.length, context, async (runner) => {
    const { dialect } = context.engine;
    const outcome = fieldReading(dialect, target, rows, DoubleSink);
    const readings = inputs.map((field) => fieldReading(dialect, field, rows, CompactSink));
    const weight = rows.weight ? numberReading(rows.weight, rows, DoubleSink) : undefined;
    await readAll(context, rows, [outcome, ...readings, ...(weight ? [weight] : [])]);
    const [targetColumn, columns] = [outcome.finish(), readings.map(({ finish }) => finish())];
    const outcomes = { target: rawOf(targetColumn), weights: weight?.finish().values };
    const tree = await growInMemory(columns.map(rawOf), outcomes, rules, runner, context);
    return { ...tree, classes: labelsOf(targetColumn), labels: columns.map((column) => labelsOf(column) ?? []) };
  });
}
