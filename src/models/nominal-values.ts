import { EspalierError } from '../base/errors.js';
import { enforceLimit } from '../base/limits.js';
import { counted, shorten } from '../base/wording.js';
import { type Field, labelSql, numberSql } from '../columns/expressions.js';
import type { LabelledRows } from '../columns/labelled-rows.js';
import { canonicalLabel, labelOrder } from '../columns/labels.js';
import type { CountedRows } from '../columns/read.js';
import type { RoledField } from '../columns/roles.js';
import type { Dialect } from '../engines/dialect.js';
import type { Context, Engine } from '../engines/engine.js';
import { showIdentifier } from '../sql/names.js';
import { narrowed } from '../sql/rewrite.js';
import { comparesAsNumber, operandSql } from './model-columns.js';
import type { Validation } from './training-data.js';

const MOST_LABELS = 1_000_000;

export interface TrainingInput extends RoledField {
  /** Of a nominal input: all its values, in their order. */
  readonly labels: readonly string[];
  /** The indexes of the commonest values, which have a code each, in ascending order. The others count as missing. */
  readonly coded: readonly number[];
}

export async function valuesOf(
  engine: Engine,
  { from }: CountedRows,
  { column }: Field,
  mostCoded: number,
): Promise<Pick<TrainingInput, 'labels' | 'coded'> & { readonly counts: readonly number[] }> {
  // A truth value is several times as quick to group by as its label.
  const isBoolean = column.type.kind === 'boolean';
  const counts = engine.dialect.aggregation({
    from,
    columns: { label: (isBoolean ? numberSql : labelSql)(engine.dialect, column) },
    stages: [{ keep: 'label IS NOT NULL' }],
    groups: ['label'],
    aggregates: ['count(*)'],
  });
  const found = await engine.query(`${counts} LIMIT ${MOST_LABELS + 1}`);
  const name = showIdentifier(column.name);
  enforceLimit(found.length, MOST_LABELS, `values in ${name}`, `Leave it out with incolumn=${name}:ignore.`);
  const compare = labelOrder(column.type);
  const values = found
    .map(([label, count]) => ({
      label: canonicalLabel(String(isBoolean ? label === 1 : label), column.type),
      count: Number(count),
    }))
    .sort((a, b) => compare(a.label, b.label));
  const commonest = [...values.keys()].sort((a, b) => values[b].count - values[a].count).slice(0, mostCoded);
  return {
    labels: values.map(({ label }) => label),
    counts: values.map(({ count }) => count),
    coded: commonest.sort((a, b) => a - b),
  };
}

export async function classesOf(engine: Engine, rows: CountedRows, target: Field): Promise<readonly string[]> {
  return requireTwoClasses(target, (await valuesOf(engine, rows, target, 0)).labels);
}

export function requireTwoClasses(target: Field, labels: readonly string[]): readonly string[] {
  if (labels.length > 1) return labels;
  throw new EspalierError(
    'INVALID_DATA',
    `The target ${showIdentifier(target.column.name)} is '${shorten(labels[0])}' in every row, and a classifier needs at least two classes.`,
  );
}

/** The index of the row's value among some labels, as a double, or NULL. */
export function classIndexSql(dialect: Dialect, field: Field, labels: readonly string[]): string {
  const isBoolean = field.column.type.kind === 'boolean';
  const numberOf = (label: string): number => (isBoolean ? ['false', 'true'].indexOf(label) : Number(label));
  const operand = isBoolean ? numberSql(dialect, field.column) : operandSql(dialect, field);
  const literal = (label: string): string =>
    isBoolean || comparesAsNumber(field) ? dialect.double(numberOf(label)) : dialect.text(label);
  return `CASE ${labels.map((label, k) => `WHEN ${operand} = ${literal(label)} THEN ${dialect.double(k)}`).join(' ')} END`;
}

export async function withKnownClasses(
  context: Context,
  { table, target, rows }: Validation,
  classes: readonly string[],
): Promise<LabelledRows> {
  const { engine } = context;
  const from = narrowed(rows.from, [`${classIndexSql(engine.dialect, target, classes)} IS NOT NULL`]);
  const count = Number((await engine.query(`SELECT count(*) FROM ${from}`))[0][0]);
  const name = showIdentifier(table.name);
  if (count === 0) throw new EspalierError('NO_ROWS', `No row of ${name} has a class that occurs in training.`);
  if (count < rows.count)
    context.notice(`Skipped ${counted(rows.count - count, 'row')} of ${name} with a class that training never saw.`);
  return { ...rows, from, count };
}
