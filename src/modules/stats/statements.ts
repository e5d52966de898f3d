// What commands.ts does once it knows that a statement concerns statistics.
import { findLocalSchema, findTable } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { retryingConflicts } from '../../engines/failures.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import type { ResultSet } from '../../engines/types.js';
import { exactName, matchName, type QualifiedName, showQualifiedName } from '../../sql/names.js';
import { readableStores } from './catalog/history.js';
import { forEachTable, tableTarget } from './catalog/many-tables.js';
import { type StatisticsContext, statisticsContext, tableIn } from './catalog/names.js';
import { type GatherRequest, gatherStatistics } from './gathering/gather.js';
import { LEAST_SAMPLE_ROWS, samplingOfRows } from './gathering/sampling.js';
import { report } from './report.js';

export interface UpdateRequest {
  readonly target: readonly QualifiedName[] | 'all' | 'catalog';
  readonly fullScan: boolean;
}

async function qualifiedTable(stats: StatisticsContext, name: QualifiedName): Promise<StoredTable> {
  // Statistics are kept for the current database alone.
  if (name.schema) await findLocalSchema(stats.engine, name.schema);
  const table = await findTable(stats.engine, name);
  return tableIn(stats, table, exactName(table.name));
}

export async function update(context: Context, { target, fullScan }: UpdateRequest): Promise<void> {
  const stats = await statisticsContext(context);
  // Without FULLSCAN, CUBRID reads a fixed amount whatever the table's size.
  const sampling = fullScan ? null : samplingOfRows(LEAST_SAMPLE_ROWS);
  const gather = (table: StoredTable): Promise<void> =>
    gatherStatistics(tableTarget(stats, table), { sampling, force: false });
  const what = typeof target === 'string' ? `${target} tables` : target.map(showQualifiedName).join(', ');
  stats.notice(`Started to update the statistics of ${what}.`);
  if (target === 'all') await forEachTable(stats, undefined, gather);
  else if (target !== 'catalog') {
    await retryingConflicts(stats.engine, async () => {
      const tables: StoredTable[] = [];
      for (const name of target) tables.push(await qualifiedTable(stats, name));
      for (const table of tables) await gather(table);
    });
  } else if (stats.planner) await stats.planner.refreshSystemTables();
  else stats.notice('This engine keeps no statistics of its catalog.');
  stats.notice(`Finished updating the statistics of ${what}.`);
}

export async function runstats(context: Context, name: QualifiedName, request: GatherRequest): Promise<void> {
  const stats = await statisticsContext(context);
  await retryingConflicts(stats.engine, async () =>
    gatherStatistics(tableTarget(stats, await qualifiedTable(stats, name)), request),
  );
}

export async function describe(context: Context, name: QualifiedName): Promise<ResultSet[]> {
  const stats = await statisticsContext(context);
  return stats.engine.atomically(async () => report(stats, await qualifiedTable(stats, name)));
}

export async function withViews(context: Context, sql: string): Promise<string> {
  const stats = await statisticsContext(context);
  await readableStores(stats);
  return stats.stores.withViews(sql);
}

/** `replaced` is a table that the statement made anew. */
export async function forgetDropped(context: Context, replaced: QualifiedName | undefined): Promise<void> {
  const stats = await statisticsContext(context);
  const { engine, stores, tables } = stats;
  if (!stores.sweep) return;
  // A store of a later format is not ours to change, and no reason to fail a statement that has succeeded.
  const found = await readableStores(stats).catch(() => []);
  if (found.length === 0) return;
  const schema = replaced?.schema
    ? await findLocalSchema(engine, replaced.schema).catch(() => undefined)
    : await engine.catalog.currentSchema();
  const name = replaced && { ...replaced.name, quoted: replaced.name.quoted && engine.dialect.caseSensitive };
  await stores.sweep(name && schema && matchName(name, await tables.list(schema)));
}
