import { counted, listOf } from '../../base/wording.js';
import type { Context } from '../../engines/engine.js';
import { isKnown } from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { db2Name } from '../../routine/names.js';
import { CatalogStatistics } from './catalog.js';
import { type GatherRules, gatherStatistics } from './gather.js';
import { forEachTable, tableTarget } from './many-tables.js';
import { type StatisticsContext, schemaNamed, statisticsContext } from './names.js';
import { tableEntry } from './table-statistics.js';
import { type StatSetArguments, statSetNamed } from './target.js';

export const OPTIONS = [
  'GATHER',
  'GATHER STALE',
  'GATHER EMPTY',
  'GATHER AUTO',
  'LIST STALE',
  'LIST EMPTY',
  'LIST AUTO',
] as const;

/** Gives the tables that it gathered or listed, named as in the SYSSTAT views. */
export async function gatherSchema(
  context: Context,
  args: StatSetArguments & { readonly options: (typeof OPTIONS)[number] },
  rules: GatherRules,
): Promise<{ ownname: string; objname: string }[]> {
  const stats = await statisticsContext(context);
  const { dialect } = stats.engine;
  const schema = await schemaNamed(stats, 'ownname', args.ownname);
  const [verb, need] = args.options.split(' ');
  const statSet = await statSetNamed(stats, args);
  const visits = await forEachTable(stats, schema, async (table) => {
    if (need && !(await hasNeed(stats, table, need, rules.force))) return [];
    if (verb === 'GATHER') await gatherStatistics(tableTarget(stats, table, statSet), rules);
    return { ownname: db2Name(dialect, table.schema), objname: db2Name(dialect, table.name) };
  });
  const tables = visits.flat();
  const names = tables.length > 0 ? `: ${listOf(tables.map(({ objname }) => objname))}` : '';
  stats.notice(`${verb === 'GATHER' ? 'Gathered' : 'Found'} ${counted(tables.length, 'table')}${names}.`);
  return tables;
}

/** A table without statistics is empty, not stale. One that is locked is neither. */
async function hasNeed(stats: StatisticsContext, table: StoredTable, need: string, force: boolean): Promise<boolean> {
  const statistics = await CatalogStatistics.open(stats, table);
  if (statistics.locked && !force) return false;
  const entry = tableEntry(await statistics.read());
  const rows = entry?.figures.numrows;
  // A planner learns a row count from VACUUM or CREATE INDEX too, but a row length only from analysing.
  const isMereCount = statistics.savedAt === undefined && !isKnown(entry?.figures.avgrlen);
  if (!isKnown(rows) || isMereCount) return need !== 'STALE';
  const gathered = entry?.detail.gathered;
  return need !== 'EMPTY' && stats.changes.isStale(table, gathered?.rows ?? rows, gathered?.mark);
}
