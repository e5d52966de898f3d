import { labelSql } from '../../columns/expressions.js';
import { fromTable, type Table } from '../../columns/tables.js';
import type { Engine } from '../../engines/engine.js';
import { aggregateAll } from '../../engines/queries/totals.js';
import { unstableRows } from '../../engines/scan.js';
import type { TableColumn } from '../../engines/types.js';

/** A row's hash is summed as three digits in this base. Whole numbers so small add up exactly, in any order. */
const HASH_VALUES = 8192;

/**
 * Gives a check that fails if the columns have changed since this call. It asks nothing of an engine with snapshots.
 * Counting rows would not do: a row that is replaced between two rounds leaves every count as it was.
 */
export async function watchForChanges(
  engine: Engine,
  table: Table,
  columns: readonly TableColumn[],
): Promise<() => Promise<void>> {
  if (engine.capabilities.transactions) return async () => {};
  const { dialect } = engine;
  const labels = columns.map(
    (column) => `coalesce(${labelSql(dialect, column)}, ${dialect.text('?')}), ${dialect.text(',')}`,
  );
  const draw = dialect.draw(`concat(${labels.join(', ')})`);
  const digits = (count: number): string => `floor(${draw} * ${HASH_VALUES ** count})`;
  const hashes = [1, 2, 3].map((place) => `sum(${digits(place)} - ${HASH_VALUES} * ${digits(place - 1)})`);
  const checksum = async (): Promise<string> =>
    String(await aggregateAll(engine, fromTable(dialect, table), ['count(*)', ...hashes]));
  const before = await checksum();
  return async () => {
    if ((await checksum()) !== before) throw unstableRows();
  };
}
