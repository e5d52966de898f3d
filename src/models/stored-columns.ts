// A model's table by column, which takes no object for each of what may be millions of rows.
import { type BatchColumn, LabelBatches, numbersIn, scanBatches } from '../columns/batches.js';
import { labelSql } from '../columns/expressions.js';
import { fromTable } from '../columns/tables.js';
import type { Engine } from '../engines/engine.js';
import { aggregateAll } from '../engines/queries/totals.js';
import { unstableRows } from '../engines/scan.js';
import { BIGINT, type Column, type TableColumn, type TableRef } from '../engines/types.js';
import type { StoredColumns } from './model-tables.js';

/** A table that a model lacks has none. */
export async function countStoredRows(engine: Engine, table?: TableRef): Promise<number> {
  return table ? Number((await engine.query(`SELECT count(*) FROM ${engine.dialect.table(table)}`))[0][0]) : 0;
}

/** `columns` are the table's own for those of the layout. */
export async function scanColumns(
  engine: Engine,
  table: TableRef,
  columns: readonly TableColumn[],
  layout: readonly Column[],
  skipped: readonly string[] = [],
): Promise<StoredColumns> {
  const { dialect } = engine;
  const from = fromTable(dialect, table);
  const wanted = [...layout.keys()].filter((at) => !skipped.includes(layout[at].name));
  const numberSql = (at: number): string => numbersIn(dialect, columns[at]).sql;
  const bigints = wanted.filter((at) => layout[at].type.name === BIGINT.name);
  const totals = await aggregateAll(engine, from, ['count(*)', ...bigints.map((at) => `max(${numberSql(at)})`)]);
  const [length, ...largest] = totals.map(Number);

  const texts = layout.map((): string[] => []);
  const labels = (at: number, sql: string): BatchColumn => new LabelBatches(sql, (text) => texts[at].push(text) - 1);
  const values = layout.map((_, at): Float64Array => new Float64Array(wanted.includes(at) ? length : 0));
  const scanned = wanted.map((at) => ({
    into: values[at],
    column:
      layout[at].type.kind === 'text' ? labels(at, labelSql(dialect, columns[at])) : numbersIn(dialect, columns[at]),
  }));
  const digits: Float64Array[] = [];
  for (const at of bigints.filter((_, nth) => !(largest[nth] <= Number.MAX_SAFE_INTEGER))) {
    const isLong = `${numberSql(at)} > ${dialect.double(Number.MAX_SAFE_INTEGER)}`;
    digits[at] = new Float64Array(length);
    const column = labels(at, `CASE WHEN ${isLong} THEN ${labelSql(dialect, columns[at])} END`);
    scanned.push({ into: digits[at], column });
  }

  const batches = scanned.map(({ column }) => column);
  const read = await scanBatches(engine, from, batches, (count, first) => {
    if (first + count > length) throw unstableRows();
    for (const { into, column } of scanned) into.set(column.values.subarray(0, count), first);
  });
  if (read < length) throw unstableRows();
  return { length, values, texts, digits };
}
