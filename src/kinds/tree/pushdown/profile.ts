import type { Scale } from '../../../algorithms/tree/growth.js';
import { scaleFor } from '../../../base/floats.js';
import { enforceLimit } from '../../../base/limits.js';
import { type Field, fieldSql, labelSql } from '../../../columns/expressions.js';
import type { LabelledRows } from '../../../columns/labelled-rows.js';
import { canonicalLabel, labelOrder } from '../../../columns/labels.js';
import { fieldRanges } from '../../../columns/ranges.js';
import { columnSql } from '../../../columns/tables.js';
import type { Engine } from '../../../engines/engine.js';
import type { Named } from '../../../engines/queries/aggregation.js';
import { type NumberRange, rangesOf } from '../../../engines/queries/totals.js';
import type { TrainingData } from '../../../models/training-data.js';
import { showIdentifier } from '../../../sql/names.js';
import { NestedBins } from './uniform-bins.js';

/** The values of nominal inputs are the one thing that push-down holds in full. */
const MOST_LABELS = 1_000_000;

/** The labels say nothing of a continuous column, and the range nothing of a nominal one. */
export interface ProfiledField {
  readonly field: Field;
  /** The label, or the finite double. */
  readonly sql: string;
  /** In the order of their values. */
  readonly labels: readonly string[];
  readonly rankOf: ReadonlyMap<string, number>;
  readonly low: number;
  readonly high: number;
  readonly nestedBins: NestedBins;
  /** Whether it is known that no row lacks it, which spares every query the tests. */
  readonly complete: boolean;
}

/** What must be known of the training rows before the first histogram. */
export interface TrainingProfile {
  readonly rows: LabelledRows;
  readonly inputs: readonly ProfiledField[];
  readonly target: ProfiledField;
  readonly scale: Scale;
}

export async function profileRows(
  engine: Engine,
  { table, inputs, target }: TrainingData,
  rows: LabelledRows,
): Promise<TrainingProfile> {
  const fields = [target, ...inputs];
  const ranges = await fieldRanges(
    engine,
    table,
    rows.from,
    fields.filter(({ nominal }) => !nominal),
  );
  const heaviest = rows.weight ? (await rangesOf(engine, rows.from, [rows.weight]))[0].max : 1;
  const profiled: ProfiledField[] = [];
  for (const field of fields) {
    const {
      min: low,
      max: high,
      count: present,
    } = field.nominal ? { min: 0, max: 0, count: 0 } : (ranges.shift() as NumberRange);
    const labels = field.nominal ? await labelsOf(engine, rows, field) : [];
    const rankOf = new Map(labels.map((label, rank) => [label, rank]));
    const complete = present === rows.count;
    const { dialect } = engine;
    const sql = complete ? dialect.toDouble(columnSql(dialect, field.column), field.column) : fieldSql(dialect, field);
    profiled.push({ field, sql, labels, rankOf, low, high, nestedBins: new NestedBins(low, high), complete });
  }
  const [first, ...others] = profiled;
  const scale = { weight: scaleFor(heaviest), target: scaleFor(Math.max(-first.low, first.high)) };
  return { rows, inputs: others, target: first, scale };
}

/** Some inputs as a query's columns `v0`, `v1` and so on. */
export function valueColumns(profile: TrainingProfile, inputs: readonly number[]): Named {
  return Object.fromEntries(inputs.map((input, at) => [`v${at}`, profile.inputs[input].sql]));
}

async function labelsOf(engine: Engine, { from }: LabelledRows, { column }: Field): Promise<string[]> {
  const distinct = engine.dialect.aggregation({
    from,
    columns: { label: labelSql(engine.dialect, column) },
    stages: [{ keep: 'label IS NOT NULL' }],
    groups: ['label'],
    aggregates: [],
  });
  const found = await engine.query(`${distinct} LIMIT ${MOST_LABELS + 1}`);
  const name = showIdentifier(column.name);
  enforceLimit(found.length, MOST_LABELS, `values in ${name}`, `Leave it out with incolumn=${name}:ignore.`);
  return found.map(([label]) => canonicalLabel(String(label), column.type)).sort(labelOrder(column.type));
}
