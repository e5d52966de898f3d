import { type Floats, inStretches, sharedArray } from '../base/collections.js';
import type { Task } from '../base/task.js';
import { withCommas } from '../base/wording.js';
import type { Dialect } from '../engines/dialect.js';
import type { ColumnSink, Context, LabelSink, NumberSink } from '../engines/engine.js';
import { unstableRows } from '../engines/scan.js';
import type { DataType } from '../engines/types.js';
import { showIdentifier } from '../sql/names.js';
import { type Field, isReadAsText, labelSql } from './expressions.js';
import { canonicalLabel, labelOrder } from './labels.js';
import { IntegerCoder } from './sinks.js';
import { columnSql } from './tables.js';

const NEARLY_UNIQUE_SHARE = 0.9;
const NEARLY_UNIQUE_LEAST_ROWS = 20;

/** Some rows of a table that has the alias `t`. */
export interface CountedRows {
  /** All that follows FROM, with any WHERE. */
  readonly from: string;
  readonly count: number;
}

/** NULL is NaN. The infinities are left in place, and mean missing too. */
export interface NumberColumn<Values = Float64Array> {
  readonly values: Values;
}

export interface NominalColumn {
  /** Indexes into `labels`, or -1 for missing. */
  readonly ranks: Int32Array;
  /** In the order of their values. */
  readonly labels: readonly string[];
}

export type DataColumn<Values = Float64Array> = NumberColumn<Values> | NominalColumn;

/** An expression on its way into shared memory. */
export interface Reading<Column> {
  readonly sql: string;
  readonly sink: ColumnSink;
  /** Call it once, after `readAll`. */
  finish(): Column;
}

type NumberSinkClass<Values> = new (room: number) => NumberSink & NumberColumn<Values>;

export function numberReading<Values>(
  sql: string,
  { count }: CountedRows,
  Sink: NumberSinkClass<Values>,
): Reading<NumberColumn<Values>> {
  const sink = new Sink(count);
  return { sql, sink, finish: () => ({ values: sink.values }) };
}

/** `Sink` keeps the field if it is continuous. */
export function fieldReading<Values>(
  dialect: Dialect,
  field: Field,
  rows: CountedRows,
  Sink: NumberSinkClass<Values>,
): Reading<DataColumn<Values>> {
  const { column } = field;
  if (isReadAsText(field)) {
    const sink: LabelSink = { codes: sharedArray(Int32Array, rows.count), labels: [] };
    return { sql: labelSql(dialect, column), sink, finish: () => ranked(sink, column.type) };
  }
  const sql = dialect.toDouble(columnSql(dialect, column), column);
  if (!field.nominal) return numberReading(sql, rows, Sink);
  const sink = new IntegerCoder(rows.count);
  const labelOf = (value: number): string => String(column.type.kind === 'boolean' ? value === 1 : value);
  const finish = (): NominalColumn =>
    ranked({ codes: sink.codes, labels: Array.from(sink.codeOfValue.keys(), labelOf) }, column.type);
  return { sql, sink, finish };
}

/** Does them all in one pass over the rows. */
export async function readAll(
  context: Context,
  { from, count }: CountedRows,
  readings: readonly Reading<unknown>[],
): Promise<void> {
  context.progress('reading', 0);
  const read = await context.engine.scan(
    `SELECT ${readings.map(({ sql }) => sql).join(', ')} FROM ${from}`,
    readings.map(({ sink }) => sink),
    (rows) => context.progress('reading', rows / count),
  );
  if (read !== count) throw unstableRows();
}

export function hasMissing(column: DataColumn<Floats>): boolean {
  if (!('values' in column)) return column.ranks.includes(-1);
  const { values } = column;
  for (let row = 0; row < values.length; row++) if (!Number.isFinite(values[row])) return true;
  return false;
}

export function isNearlyUnique(valueCount: number, rowCount: number): boolean {
  return rowCount >= NEARLY_UNIQUE_LEAST_ROWS && valueCount >= NEARLY_UNIQUE_SHARE * rowCount;
}

export function warnIfNearlyUnique(task: Task, { column }: Field, valueCount: number, rowCount: number): void {
  if (!isNearlyUnique(valueCount, rowCount)) return;
  const name = showIdentifier(column.name);
  task.notice(
    `The nominal input ${name} is nearly unique (${withCommas(valueCount)} values in ${withCommas(rowCount)} rows), so it says little about new rows. Consider incolumn=${name}:ignore.`,
  );
}

/** Renumbers the codes in the order of their values, so that nothing depends on which row came first. */
function ranked({ codes, labels: texts }: LabelSink, type: DataType): NominalColumn {
  const found = texts.map((text) => canonicalLabel(text, type));
  const compare = labelOrder(type);
  const order = found.map((_, code) => code).sort((a, b) => compare(found[a], found[b]));
  const rankOfCode = new Int32Array(order.length + 1).fill(-1);
  for (const [rank, code] of order.entries()) rankOfCode[code + 1] = rank;
  inStretches(0, codes.length, (from, to) => {
    for (let row = from; row < to; row++) codes[row] = rankOfCode[codes[row] + 1];
  });
  return { ranks: codes, labels: order.map((code) => found[code]) };
}
