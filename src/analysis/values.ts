import { type Field, keySql, labelSql, numberSql } from '../columns/expressions.js';
import { canonicalLabel } from '../columns/labels.js';
import { fromTable, type Table } from '../columns/tables.js';
import { type Dialect, sortKey } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import { type DataType, DOUBLE, REAL, type TableColumn } from '../engines/types.js';

/** A computed value described as a column, for the dialect's conversions. */
export function computed(dialect: Dialect, type: DataType): TableColumn {
  return { name: '', type, nativeType: dialect.typeName(type) };
}

/** The column in a form that groups and sorts by value, and is NULL for every kind of missing value. */
export function valueSql(dialect: Dialect, column: TableColumn, alias?: string): string {
  const key = keySql(dialect, column, alias);
  // An engine may widen the key of a REAL, whose label would then gain digits.
  if (column.type.name === REAL.name) return `CAST(${key} AS ${dialect.typeName(REAL)})`;
  if (column.type.kind !== 'date' && column.type.kind !== 'timestamp') return key;
  // An infinite date has a key, but no label.
  return `CASE WHEN ${labelSql(dialect, column, alias)} IS NOT NULL THEN ${key} END`;
}

/** As `valueSql`, but text that is read as continuous is the number it spells: 1 and 1.0 are one value. */
export function fieldValue(dialect: Dialect, { column, nominal }: Field): { sql: string; column: TableColumn } {
  return nominal || column.type.kind !== 'text'
    ? { sql: valueSql(dialect, column), column }
    : { sql: numberSql(dialect, column), column: computed(dialect, DOUBLE) };
}

export interface Commonest {
  readonly label: string;
  readonly count: number;
}

/** The field's most frequent value, the lowest on a tie, if it has any. */
export async function commonestValue(engine: Engine, table: Table, field: Field): Promise<Commonest | undefined> {
  const { dialect } = engine;
  const { sql, column } = fieldValue(dialect, field);
  const tieBreak = dialect.textOrder ? sortKey(dialect, sql, column) : 'espalier_value';
  const [row] = await engine.query(`
    SELECT ${dialect.toLabel('espalier_value', column)}, espalier_count FROM (
      SELECT ${sql} AS espalier_value, count(*) AS espalier_count FROM ${fromTable(dialect, table)}
      WHERE ${sql} IS NOT NULL GROUP BY ${sql} ORDER BY espalier_count DESC, ${tieBreak} LIMIT 1
    ) AS commonest`);
  return row && { label: canonicalLabel(String(row[0]), column.type), count: Number(row[1]) };
}

/** The user's columns travel under names of ours, so that none can clash with the columns that we add. */
export function carriedNames({ columns }: Table): string[] {
  let prefix = 'carried_';
  // On some engines an alias hides a column of the same name.
  while (columns.some(({ name }) => name.startsWith(prefix))) prefix += '_';
  return columns.map((_, index) => prefix + index);
}
