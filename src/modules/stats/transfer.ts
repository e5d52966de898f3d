// Copying figures between the catalog and a user statistics table.
import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import type { StatisticsEntry } from '../../engines/statistics/entries.js';
import { db2Name } from '../../routine/names.js';
import { CatalogStatistics, catalogsToChange } from './catalog.js';
import { showTable } from './names.js';
import { type StatSet, StatSetStatistics } from './stat-set.js';
import { tableEntry } from './table-statistics.js';
import { statisticsToChange, type TargetArguments, targetNamed } from './target.js';

type TransferArguments = TargetArguments & { readonly stattab: string; readonly cascade: boolean };

const chosen = (entries: readonly StatisticsEntry[], cascade: boolean): StatisticsEntry[] =>
  entries.filter(({ kind }) => cascade || kind === 'T');

export async function exportFigures(context: Context, args: TransferArguments): Promise<void> {
  const target = await targetNamed(context, args);
  for (const statistics of await statisticsToChange(target, { force: false, partitions: true })) {
    const catalog = await CatalogStatistics.open(target.stats, statistics.table);
    await statistics.set(chosen(await catalog.read(), args.cascade));
  }
}

export async function importFigures(
  context: Context,
  args: TransferArguments & { readonly force: boolean },
): Promise<void> {
  const target = await targetNamed(context, args);
  const { stats, table, whole } = target;
  const statSet = target.statSet as StatSet;
  let found = false;
  for (const catalog of await catalogsToChange(stats, table, { force: args.force, partitions: true })) {
    const source = await StatSetStatistics.open(stats, statSet, catalog.table, whole);
    const entries = chosen(await source.stored(), args.cascade);
    if (entries.length === 0) continue;
    found = true;
    // Staleness is a matter of this table's rows, wherever its figures come from.
    const { detail = {} } = tableEntry(await catalog.read()) ?? {};
    await catalog.set(entries.map((entry) => (entry.kind === 'T' ? { ...entry, detail } : entry)));
  }
  if (found) return;
  const [C5, C1] = [whole.schema, whole.name].map((name) => db2Name(stats.engine.dialect, name));
  const label = statSet.statid === null ? 'without a label' : `under the label ${statSet.statid}`;
  throw new EspalierError(
    'NO_STATISTICS',
    `${showTable(statSet.table)} holds nothing for ${showTable(table)} ${label}. Export it first, or give its rows C5 = '${C5}' and C1 = '${C1}'.`,
  );
}
