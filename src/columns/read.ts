import { sharedArray } from '../base/collections.js';
import type { Task } from '../base/task.js';
import { withCommas } from '../base/wording.js';
import type { ColumnSink, LabelSink } from '../engines/engine.js';
import { unstableRows } from '../engines/scan.js';
import type { DataType } from '../engines/types.js';
import type { Work } from '../engines/work.js';
import { showIdentifier } from '../sql/names.js';
import { type Field, isReadAsText, labelSql } from './expressions.js';
import { canonicalLabel, labelOrder } from './labels.js';
import { columnSql } from './tables.js';

const NEARLY_UNIQUE_SHARE = 0.9;
const NEARLY_UNIQUE_LEAST_ROWS = 20;

/** Some rows of a table that has the alias `t`. */
export interface RowSource {
  /** All that follows FROM, with any WHERE. */
  readonly from: string;
  readonly count: number;
}

/** NULL is NaN. The infinities are left in place, and mean missing too. */
export interface NumberColumn {
  readonly values: Float64Array;
}

export interface NominalColumn {
  /** Indexes into `labels`, or -1 for missing. */
  readonly ranks: Int32Array;
  /** In the order of their values. */
  readonly labels: readonly string[];
}

export type DataColumn = NumberColumn | NominalColumn;

/** Reads fields, and then any further DOUBLE expressions, into shared memory in one pass. */
export async function readColumns(
  work: Work,
  { from, count }: RowSource,
  fields: readonly Field[],
  extras: readonly string[] = [],
): Promise<DataColumn[]> {
  const { dialect } = work.engine;
  const selected = fields.map((field) =>
    isReadAsText(field)
      ? labelSql(dialect, field.column)
      : dialect.toDouble(columnSql(dialect, field.column), field.column),
  );
  const sinks = [...selected, ...extras].map(
    (_, index): ColumnSink =>
      index < fields.length && isReadAsText(fields[index])
        ? { codes: sharedArray(Int32Array, count), labels: [] }
        : { values: sharedArray(Float64Array, count) },
  );
  work.progress('reading', 0);
  const sql = `SELECT ${[...selected, ...extras].join(', ')} FROM ${from}`;
  const read = await work.engine.scan(sql, sinks, (rows) => work.progress('reading', rows / count));
  if (read !== count) throw unstableRows();
  return sinks.map((sink, index) => {
    if (!fields[index]?.nominal) return sink as NumberColumn;
    const { type } = fields[index].column;
    return ranked('values' in sink ? coded(sink.values, type) : sink, type);
  });
}

function coded(values: Float64Array, { kind }: DataType): LabelSink {
  const codes = sharedArray(Int32Array, values.length);
  if (kind === 'boolean') {
    const labels = ['false', 'true'].filter((_, value) => values.includes(value));
    const codeOfTrue = labels.length - 1;
    for (let row = 0; row < values.length; row++)
      codes[row] = Number.isNaN(values[row]) ? -1 : values[row] * codeOfTrue;
    return { codes, labels };
  }
  const known = new Map<number, number>();
  for (let row = 0; row < values.length; row++) {
    const value = values[row] | 0;
    if (value !== values[row]) codes[row] = -1;
    else codes[row] = known.get(value) ?? known.set(value, known.size).size - 1;
  }
  return { codes, labels: [...known.keys()].map(String) };
}

export function warnIfNearlyUnique(task: Task, { column }: Field, valueCount: number, rowCount: number): void {
  if (rowCount < NEARLY_UNIQUE_LEAST_ROWS || valueCount < NEARLY_UNIQUE_SHARE * rowCount) return;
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
  for (let row = 0; row < codes.length; row++) codes[row] = rankOfCode[codes[row] + 1];
  return { ranks: codes, labels: order.map((code) => found[code]) };
}
