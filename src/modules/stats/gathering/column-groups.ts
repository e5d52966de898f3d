// Extended statistics, which Oracle calls extensions and Db2 column groups.
import { createHash } from 'node:crypto';
import { EspalierError } from '../../../base/errors.js';
import type { Dialect } from '../../../engines/dialect.js';
import type { StoredColumn, StoredTable } from '../../../engines/statistics/index.js';
import type { ColumnGroup, GroupStatistic, Planner } from '../../../engines/statistics/planner.js';
import {
  choose,
  requireOwner,
  requirePlanner,
  type StatisticsContext,
  showTable,
  withPartitions,
} from '../catalog/names.js';
import { areFunctional, sampleRows } from './dependence.js';
import type { Extension } from './method-opt.js';

/** A list of common combinations outranks a dependency, and is wrong for all that it leaves out. So a dependency gets none. */
export const kindsFor = (isFunctional: boolean): GroupStatistic[] =>
  isFunctional ? ['ndistinct', 'dependencies'] : ['ndistinct', 'dependencies', 'mcv'];

/** The same keys of the same table always get the same name. */
export function groupName(dialect: Dialect, table: StoredTable, keys: readonly string[]): string {
  const suffix = `_${createHash('md5')
    .update([table.name, ...keys.toSorted()].join('\0'))
    .digest('hex')
    .slice(0, 6)}`;
  const stem =
    [table.name, ...keys]
      .join(' ')
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('_') ?? 'group';
  return stem.slice(0, dialect.longestName - suffix.length) + suffix;
}

function resolve({ engine: { dialect } }: StatisticsContext, table: StoredTable, extension: Extension) {
  const columns = extension.map(({ column }) => choose('column', column, table.columns, showTable(table)));
  const keys = extension.map(({ through }, at) => {
    const column = dialect.identifier(columns[at].name);
    return through ? `pg_catalog.${through}(${column})` : column;
  });
  return { columns: [...new Set<StoredColumn>(columns)], keys };
}

/** The names of the table's groups that have just these keys. One of ours with an expression is known by its name. */
async function groupsOn(
  stats: StatisticsContext,
  planner: Planner,
  table: StoredTable,
  keys: readonly string[],
): Promise<string[]> {
  const isSame = (group: ColumnGroup): boolean => group.keys.toSorted().join() === keys.toSorted().join();
  const ours = groupName(stats.engine.dialect, table, keys);
  return [...(await planner.settings.groups(table))].flatMap(([name, group]) =>
    name === ours || isSame(group) ? name : [],
  );
}

/** Makes sure that the table and its partitions have these groups, and gives their names. An analysis fills them. */
export async function createGroups(
  stats: StatisticsContext,
  whole: StoredTable,
  extensions: readonly Extension[],
): Promise<string[]> {
  if (extensions.length === 0) return [];
  const planner = requirePlanner(stats, 'A group of columns');
  const { engine } = stats;
  const names: string[] = [];
  for (const table of await withPartitions(stats, whole)) {
    requireOwner(table);
    for (const extension of extensions) {
      const { columns, keys } = resolve(stats, table, extension);
      const [existing] = await groupsOn(stats, planner, table, keys);
      const name = existing ?? groupName(engine.dialect, table, keys);
      if (table === whole) names.push(name);
      if (existing) continue;
      const [[rows]] = await engine.query(`SELECT count(*) FROM ${await stats.tables.rows(table)}`);
      const sample = await sampleRows(stats, table, columns, Number(rows));
      const value = { keys, kinds: kindsFor(areFunctional([...sample.values()])) };
      await engine.query(planner.settings.statement(table, { kind: 'group', name, value }));
    }
  }
  return names;
}

export async function dropGroup(stats: StatisticsContext, whole: StoredTable, extension: Extension): Promise<void> {
  const planner = requirePlanner(stats, 'A group of columns');
  let dropped = 0;
  for (const table of await withPartitions(stats, whole)) {
    requireOwner(table);
    for (const name of await groupsOn(stats, planner, table, resolve(stats, table, extension).keys)) {
      await stats.engine.query(planner.settings.statement(table, { kind: 'group', name, value: null }));
      dropped++;
    }
  }
  if (dropped === 0)
    throw new EspalierError('NO_STATISTICS', `${showTable(whole)} has no extended statistics on just those columns.`);
}
