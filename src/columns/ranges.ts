import type { Engine } from '../engines/engine.js';
import { aggregateEach, type NumberRange, rangesOf } from '../engines/queries/totals.js';
import { type Field, fieldSql, numberSql } from './expressions.js';
import { columnSql, type Table } from './tables.js';

const isFiniteRange = ({ min, max }: NumberRange): boolean => Number.isFinite(min) && Number.isFinite(max);

/**
 * How many of some rows of a table have each field, and the extremes of the continuous ones.
 * The columns are first asked about as they are, which DuckDB answers from its statistics, and finite extremes show
 * that all the values are finite. That does not hold for a view, since the statistics of a Parquet file leave out NaN.
 */
export async function fieldRanges(
  engine: Engine,
  table: Table,
  from: string,
  fields: readonly Field[],
): Promise<NumberRange[]> {
  const { dialect } = engine;
  const asTheyAre = dialect.sortsNanLast && !table.isView;
  const found = await aggregateEach(engine, from, fields, (field) => {
    const { column, nominal } = field;
    const isPlain = asTheyAre && !nominal && column.type.kind === 'float';
    const sql = isPlain ? dialect.toDouble(columnSql(dialect, column), column) : fieldSql(dialect, field);
    return [`count(${sql})`, ...(nominal ? [] : [`min(${sql})`, `max(${sql})`])];
  });
  const ranges = found.map(([count, min = 0, max = 0]) => ({ count, min, max }));
  const spoilt = [...fields.keys()].filter((at) => !isFiniteRange(ranges[at]));
  const numbers = spoilt.map((at) => numberSql(dialect, fields[at].column));
  for (const [index, range] of (await rangesOf(engine, from, numbers)).entries()) ranges[spoilt[index]] = range;
  return ranges;
}
