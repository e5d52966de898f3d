// GET, SET and DELETE, for tables, columns and indexes alike.

import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import {
  FIGURES,
  type Figure,
  type Figures,
  findEntry,
  type StatisticsEntry,
  UNKNOWN,
} from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { catalogsToChange } from './catalog/catalog.js';
import { type StatisticsContext, showTable } from './catalog/names.js';
import {
  entriesOfTarget,
  entryIn,
  keyIn,
  type StatisticsTarget,
  statisticsToChange,
  type TargetArguments,
  targetNamed,
} from './catalog/target.js';
import { columnsUnder, type MethodOpt } from './gathering/method-opt.js';

/** Figures that a table's partitions have a share of. They have the others in common. */
const ADDING_UP: readonly Figure[] = ['numrows', 'numblks', 'nullcnt', 'cachedblk'];

export async function getFigures(context: Context, args: TargetArguments): Promise<Record<Figure, number | null>> {
  const target = await targetNamed(context, args);
  const entry = findEntry(await entriesOfTarget(target), { kind: target.kind, key: keyIn(target.table, target) ?? '' });
  const figures = FIGURES[target.kind].map((name) => [name, entry ? (entry.figures[name] ?? null) : UNKNOWN]);
  return Object.fromEntries(figures);
}

/** As in Db2, one partition's share of an index can be set or deleted only in a statistics table. */
function targetToEdit(context: Context, args: TargetArguments): Promise<StatisticsTarget> {
  if (!('indname' in args) || args.partname === null || args.stattab !== null) return targetNamed(context, args);
  throw new EspalierError(
    'STATISTICS_TABLE_REQUIRED',
    "Statistics table must be specified. Give stattab with partname, or name the partition's own index.",
  );
}

/** Figures that are NULL keep their values. */
export async function setFigures(
  context: Context,
  args: TargetArguments & Figures & { force: boolean },
): Promise<void> {
  const target = await targetToEdit(context, args);
  const given = [...FIGURES[target.kind], 'flags' as const].flatMap((name) => {
    const value = args[name] ?? null;
    if (value === null) return [];
    if (value >= 0 || value === UNKNOWN || name === 'flags') return { name, value };
    throw new EspalierError('INVALID_PARAMETER', `${name}: Expected 0 or more, or -1 for unknown, but it is ${value}.`);
  });
  // A planner sizes a partitioned table from its partitions, so they must change too.
  const partitions = !target.statSet && target.kind !== 'I';
  for (const statistics of await statisticsToChange(target, { force: args.force, partitions })) {
    const entry = await entryIn(statistics, target);
    if (!entry) continue;
    const share = statistics.table === target.table ? 1 : (statistics.table.pages ?? 0) / (target.table.pages || 1);
    const changes = given.map(({ name, value }) => [
      name,
      value > 0 && ADDING_UP.includes(name) ? Math.round(value * share) : value,
    ]);
    await statistics.set([{ ...entry, figures: { ...entry.figures, ...Object.fromEntries(changes) } }], {
      restated: given.map(({ name }) => name),
    });
  }
  if (target.stats.planner && !target.statSet && target.kind === 'T' && target.table.pages === 0 && args.numrows) {
    target.stats.notice(
      `${showTable(target.table)} has no pages, so it is planned as empty whatever its figures say. Add a row, and set them again.`,
    );
  }
}

export interface DeleteArguments {
  readonly force: boolean;
  readonly cascade_parts: boolean;
  readonly cascade_columns?: boolean;
  readonly cascade_indexes?: boolean;
  readonly col_stat_type?: string;
}

export async function deleteFigures(context: Context, args: TargetArguments & DeleteArguments): Promise<void> {
  const target = await targetToEdit(context, args);
  const cascades = { C: args.cascade_columns, I: args.cascade_indexes, T: false, L: false, V: false };
  for (const statistics of await statisticsToChange(target, { force: args.force, partitions: args.cascade_parts })) {
    const own = keyIn(statistics.table, target);
    const entries = (await statistics.read()).filter(
      ({ kind, key }) => cascades[kind] || (kind === target.kind && key === own),
    );
    if (args.col_stat_type === 'HISTOGRAM')
      await statistics.set(entries.flatMap(withoutDistribution), { operation: 'DELETE' });
    else await statistics.delete(entries);
  }
}

/** Deletes what a gather with this method would measure. */
export async function deleteSelected(target: StatisticsTarget, method: MethodOpt, force = false): Promise<void> {
  for (const statistics of await statisticsToChange(target, { force, partitions: true })) {
    const columns = method.clauses.flatMap((clause) => columnsUnder(clause, statistics.table)).map(({ key }) => key);
    const isSelected = ({ kind, key }: StatisticsEntry): boolean =>
      kind === 'C' ? columns.includes(key) : kind === 'I' ? method.indexes : method.table;
    await statistics.delete((await statistics.read()).filter(isSelected));
  }
}

function withoutDistribution(entry: StatisticsEntry): StatisticsEntry[] {
  const { planner, coldist, ...detail } = entry.detail;
  if (!planner && !coldist) return [];
  return [{ ...entry, detail: { ...detail, planner: planner && { ...planner, distribution: {} } } }];
}

/** A lock covers a table's columns, indexes and partitions. */
export async function setLock(stats: StatisticsContext, table: StoredTable, locked: boolean): Promise<void> {
  const perTable = await catalogsToChange(stats, table, { force: true, partitions: true });
  for (const statistics of perTable) await statistics.setLock(locked);
}
