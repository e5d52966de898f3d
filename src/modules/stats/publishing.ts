// What can be done with pending figures: trying them on queries, publishing them, and deleting them.
import { EspalierError } from '../../base/errors.js';
import { tentatively } from '../../engines/failures.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { BOOLEAN, DOUBLE, VARCHAR } from '../../engines/types.js';
import type { ResultRow } from '../../routine/routine.js';
import { explainEach, queriesIn } from './advice/workload.js';
import { catalogsToChange } from './catalog/catalog.js';
import { requireOwner, requirePlanner, type StatisticsContext, showTable, withPartitions } from './catalog/names.js';
import { PendingStatistics } from './catalog/pending.js';
import { partitionsFor, recordAll } from './gathering/gather.js';

export const TRIAL_LAYOUT = {
  QUERY: VARCHAR,
  PLAN_CHANGED: BOOLEAN,
  COST_BEFORE: DOUBLE,
  COST_AFTER: DOUBLE,
  ROWS_BEFORE: DOUBLE,
  ROWS_AFTER: DOUBLE,
  PLAN_BEFORE: VARCHAR,
  PLAN_AFTER: VARCHAR,
};

export function nothingPending(table: StoredTable): EspalierError {
  return new EspalierError(
    'NO_STATISTICS',
    `${showTable(table)} has no pending statistics. Set its preference PUBLISH to FALSE, and gather it.`,
  );
}

/** Those of the table and its partitions that have pending figures. */
async function pendingIn(stats: StatisticsContext, table: StoredTable, force: boolean) {
  const catalogs = await catalogsToChange(stats, table, { force, partitions: true });
  const found = [];
  for (const statistics of catalogs) {
    const pending = await new PendingStatistics(stats, statistics.table).read();
    if (pending) found.push({ statistics, pending });
  }
  if (found.length === 0) throw nothingPending(table);
  return { found, isAnyLocked: catalogs.length <= table.partitions.length };
}

export async function publishPending(stats: StatisticsContext, table: StoredTable, force: boolean): Promise<void> {
  const { found, isAnyLocked } = await pendingIn(stats, table, force);
  const some = found.filter(({ statistics }) => statistics.table !== table).length;
  const measurements = [];
  for (const { statistics, pending } of found) {
    const buckets = new Map(pending.entries.flatMap(({ kind, key }) => (kind === 'C' ? [[key, undefined]] : [])));
    const partitions = await partitionsFor(stats, statistics.table, { some, of: table.partitions.length, isAnyLocked });
    measurements.push({ statistics, measured: { ...pending, buckets, partitions } });
  }
  await recordAll(stats, measurements, 'PUBLISH');
}

export async function deletePending(stats: StatisticsContext, table: StoredTable): Promise<void> {
  for (const member of await withPartitions(stats, table)) {
    requireOwner(member);
    await new PendingStatistics(stats, member).discard();
  }
}

/** Plans each query as it is now, and again with the pending figures in a transaction that is rolled back. */
export async function tryPending(
  stats: StatisticsContext,
  table: StoredTable,
  queryTable: string,
): Promise<ResultRow<typeof TRIAL_LAYOUT>[]> {
  const planner = requirePlanner(stats, 'Trying pending statistics');
  const { found } = await pendingIn(stats, table, true);
  const before = await explainEach(stats, planner, await queriesIn(stats, planner, queryTable));
  const after = await tentatively(stats.engine, async () => {
    for (const { statistics, pending } of found) {
      await planner.steer(statistics.table, pending.entries, { rows: pending.rows, unfit: () => {} });
    }
    return explainEach(stats, planner, [...before.keys()]);
  });
  return [...after].map(([query, now]) => {
    const then = before.get(query) ?? now;
    return {
      QUERY: query,
      PLAN_CHANGED: now.shape !== then.shape,
      COST_BEFORE: then.cost,
      COST_AFTER: now.cost,
      ROWS_BEFORE: then.rows,
      ROWS_AFTER: now.rows,
      PLAN_BEFORE: then.shape,
      PLAN_AFTER: now.shape,
    };
  });
}
