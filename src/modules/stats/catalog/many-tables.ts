// Calls that cover a schema or a database.
import { asEspalierError, throwIfCancelled } from '../../../base/errors.js';
import { counted, listOf } from '../../../base/wording.js';
import { retryingConflicts } from '../../../engines/failures.js';
import { LOCK_TIMEOUT, type StoredTable } from '../../../engines/statistics/index.js';
import type { SchemaRef, TableRef } from '../../../engines/types.js';
import { readableStores } from './history.js';
import { impatiently, type StatisticsContext, showTable } from './names.js';
import type { StatSet } from './stat-set.js';
import type { StatisticsTarget } from './target.js';

const ABORTED_TRANSACTION = '25P02';

export const tableTarget = (stats: StatisticsContext, table: StoredTable, statSet?: StatSet): StatisticsTarget => ({
  stats,
  whole: table,
  table,
  kind: 'T',
  statSet,
});

/** A partition is left to the visit of its table, unless that is elsewhere. */
async function wholeTables(stats: StatisticsContext, schema: SchemaRef | undefined): Promise<TableRef[]> {
  await readableStores(stats);
  return (await stats.tables.list(schema)).filter(({ isPartition }) => !isPartition);
}

/**
 * Visits the tables of a schema, or of all, each in a transaction of its own. A table that fails, or that another
 * connection keeps us waiting for, is reported in a notice, and the others go on.
 */
export async function forEachTable<Result>(
  stats: StatisticsContext,
  schema: SchemaRef | undefined,
  visit: (table: StoredTable) => Promise<Result>,
): Promise<Result[]> {
  const tables = await wholeTables(stats, schema);
  const results: Result[] = [];
  let failures = 0;
  for (const [index, table] of tables.entries()) {
    const shown = showTable(table);
    stats.progress(shown, index / tables.length);
    try {
      const work = async (): Promise<Result> => visit(await stats.tables.describe(table));
      results.push(await retryingConflicts(stats.engine, () => impatiently(stats, work)));
    } catch (thrown) {
      throwIfCancelled(stats.signal);
      const { code, sqlstate, message } = asEspalierError(thrown);
      if (code === 'CANCELLED' || code === 'CONNECTION_CLOSED' || sqlstate === ABORTED_TRANSACTION) throw thrown;
      if (code === 'STATISTICS_LOCKED') {
        stats.notice(`Skipped ${shown}, whose statistics are locked.`);
        continue;
      }
      const isBusy = sqlstate === LOCK_TIMEOUT;
      const text = isBusy
        ? `Skipped ${shown}, on which another connection holds a lock.`
        : `Failed on ${shown}: ${message}`;
      failures++;
      stats.notice(text);
      stats.partlyFailed?.(text);
    }
  }
  if (failures > 0) stats.notice(`${failures} of ${counted(tables.length, 'table')} failed.`);
  return results;
}

/**
 * Changes the tables of a schema within the call's one transaction, and gives the number that were changed. Those that
 * are locked or another role's are skipped, and so are those of which `change` finds that it has no statistics to work from.
 */
export async function changeEachTable(
  stats: StatisticsContext,
  schema: SchemaRef,
  change: (table: StoredTable) => Promise<unknown>,
): Promise<number> {
  const skipped = new Map<string, string[]>();
  const skip = (table: TableRef, reason: string): void =>
    void skipped.set(reason, [...(skipped.get(reason) ?? []), showTable(table)]);
  let changed = 0;
  await impatiently(stats, async () => {
    for (const listed of await wholeTables(stats, schema)) {
      stats.progress(showTable(listed));
      try {
        const table = await stats.tables.describe(listed);
        if (table.otherOwner === undefined) await change(table).then(() => changed++);
        else skip(listed, 'that another role owns');
      } catch (error) {
        const { code } = asEspalierError(error);
        if (code === 'STATISTICS_LOCKED') skip(listed, 'whose statistics are locked');
        else if (code === 'NO_STATISTICS') skip(listed, 'with no statistics to take');
        else throw asEspalierError(error).within(showTable(listed));
      }
    }
  });
  for (const [reason, names] of skipped)
    stats.notice(`Skipped ${counted(names.length, 'table')} ${reason}: ${listOf(names)}.`);
  return changed;
}
