// Calls that cover a schema or a database. Each table has a transaction of its own.
import { asEspalierError, throwIfCancelled } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { retryingConflicts } from '../../engines/failures.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import type { SchemaRef } from '../../engines/types.js';
import { readableStores } from './history.js';
import { type StatisticsContext, showTable } from './names.js';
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

/**
 * Visits the tables of a schema, or of all. A partition is left to the visit of its table, unless that is elsewhere.
 * A table that fails or is locked is reported in a notice, and the others go on.
 */
export async function forEachTable<Result>(
  stats: StatisticsContext,
  schema: SchemaRef | undefined,
  visit: (table: StoredTable) => Promise<Result>,
): Promise<Result[]> {
  await readableStores(stats);
  const tables = (await stats.tables.list(schema)).filter(({ isPartition }) => !isPartition);
  const results: Result[] = [];
  let failures = 0;
  for (const [index, table] of tables.entries()) {
    stats.progress(showTable(table), index / tables.length);
    try {
      results.push(await retryingConflicts(stats.engine, async () => visit(await stats.tables.describe(table))));
    } catch (thrown) {
      throwIfCancelled(stats.signal);
      const { code, sqlstate, message } = asEspalierError(thrown);
      if (code === 'CANCELLED' || code === 'CONNECTION_CLOSED' || sqlstate === ABORTED_TRANSACTION) throw thrown;
      if (code === 'STATISTICS_LOCKED') stats.notice(`Skipped ${showTable(table)}, whose statistics are locked.`);
      else {
        failures++;
        stats.notice(`Failed on ${showTable(table)}: ${message}`);
      }
    }
  }
  if (failures > 0) stats.notice(`${failures} of ${counted(tables.length, 'table')} failed.`);
  return results;
}
