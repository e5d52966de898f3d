// Sets each row beside totals of its group, which is the whole table unless a column divides it.
import { checkType } from '../columns/checks.js';
import { labelSql } from '../columns/expressions.js';
import { findColumn, fromTable, type Table } from '../columns/tables.js';
import type { Dialect } from '../engines/dialect.js';
import type { Engine } from '../engines/engine.js';
import { aggregateAll } from '../engines/queries/totals.js';
import type { TableColumn } from '../engines/types.js';
import type { Name } from '../sql/names.js';

export interface RowsInGroups {
  /** What follows FROM. */
  readonly from: string;
  /** Text that is never NULL, so that the rows with a missing value join as one more group. */
  readonly group?: string;
}

export interface RowsWithTotals extends RowsInGroups {
  /** The expression here for one that was carried over, or for one of the totals. */
  readonly read: (sql: string) => string;
}

export function findGroupColumn(table: Table, by?: Name): TableColumn | undefined {
  const column = by && findColumn(table, by);
  if (column) checkType({ column, nominal: true });
  return column;
}

export function groupedRows(dialect: Dialect, table: Table, by?: TableColumn): RowsInGroups {
  const label = by && labelSql(dialect, by);
  const group = label && `CASE WHEN ${label} IS NULL THEN '' ELSE concat('=', ${label}) END`;
  return { from: fromTable(dialect, table), group };
}

/** The label of the value that a group stands for. */
export const labelOfGroup = (group: string): string | null => (group === '' ? null : group.slice(1));

/**
 * `totals` are aggregates that give doubles. `stage` is a word for the new columns' names, which must differ from
 * those of an earlier stage: on some engines an alias hides a column of the same name.
 */
export async function withTotals(
  engine: Engine,
  { from, group }: RowsInGroups,
  stage: string,
  carried: readonly string[],
  totals: readonly string[],
): Promise<RowsWithTotals> {
  if (!group || totals.length === 0) {
    const values = await aggregateAll(engine, from, totals);
    const literals = new Map(totals.map((sql, at) => [sql, engine.dialect.double(Number(values[at]) || 0)]));
    return { from, group, read: (sql) => literals.get(sql) ?? sql };
  }
  const key = `espalier_${stage}`;
  const names = new Map([...carried, ...totals].map((sql, at) => [sql, `${key}${at}`]));
  const select = (list: readonly string[]): string =>
    `SELECT ${[`${group} AS ${key}`, ...new Set(list.map((sql) => `${sql} AS ${names.get(sql)}`))].join(', ')} FROM ${from}`;
  return {
    from: `(${select(carried)}) AS ${stage}_rows JOIN (${select(totals)} GROUP BY ${key}) AS ${stage}_totals USING (${key})`,
    group: key,
    read: (sql) => names.get(sql) as string,
  };
}

/** A quotient for a dividend that is 0 whenever the divisor is. PostgreSQL fails on a division by 0. */
export function quotientSql(dialect: Dialect, dividend: string, divisor: string): string {
  return `(${dividend} / CASE WHEN ${divisor} = 0 THEN ${dialect.double(1)} ELSE ${divisor} END)`;
}

/** The value in rows where all of `others` are present too, and else NULL. */
export function wherePresent(sql: string, others: readonly string[]): string {
  if (others.length === 0) return sql;
  return `CASE WHEN ${others.map((other) => `${other} IS NOT NULL`).join(' AND ')} THEN ${sql} END`;
}
