// Taking figures out of the catalog, and putting them into it or into another database's.
import { EspalierError } from '../../base/errors.js';
import { counted, listOf } from '../../base/wording.js';
import { findEntry, type StatisticsEntry } from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { db2Name } from '../../routine/names.js';
import { showIdentifier } from '../../sql/names.js';
import { CatalogStatistics, catalogsToChange } from './catalog/catalog.js';
import { requirePlanner, type StatisticsContext, showTable } from './catalog/names.js';
import { type StatSet, StatSetStatistics } from './catalog/stat-set.js';
import { tableEntry } from './catalog/table-statistics.js';
import { type StatisticsTarget, statisticsToChange } from './catalog/target.js';

export interface ImportRules {
  readonly force: boolean;
  /** The most pages to give a table that has none. */
  readonly pad_pages: number | null;
}

const chosen = (entries: readonly StatisticsEntry[], cascade: boolean): StatisticsEntry[] =>
  entries.filter(({ kind }) => cascade || kind === 'T');

const indexOf = ({ indexes }: StoredTable, entry: StatisticsEntry) => indexes.find(({ key }) => key === entry.key);
const expressionsOf = (table: StoredTable, entry: StatisticsEntry) => indexOf(table, entry)?.expressions?.join(', ');

/** Without the entries of indexes that only have the name of the one that was exported. */
function withoutNamesakes(
  stats: StatisticsContext,
  table: StoredTable,
  entries: readonly StatisticsEntry[],
): StatisticsEntry[] {
  return entries.filter((entry) => {
    const { definition } = entry.detail;
    if (!stats.planner || definition === undefined || definition === expressionsOf(table, entry)) return true;
    const name = showIdentifier(indexOf(table, entry)?.name ?? '');
    stats.notice(`Left out the figures of index ${name}, which were gathered when it was on ${definition}.`);
    return false;
  });
}

/** A table's entries, with all that its planner has beside them. */
export async function entriesToExport(stats: StatisticsContext, table: StoredTable): Promise<StatisticsEntry[]> {
  const entries = await (await CatalogStatistics.open(stats, table)).observe();
  const { planner } = stats;
  if (!planner) return entries;
  const held = await planner.read(table);
  const groups = [...(await planner.settings.groups(table)).values()].map(({ keys }) => keys.join(', '));
  return entries.map((entry) => {
    if (entry.kind === 'I') {
      const { detail } = findEntry(held, entry) ?? entry;
      return { ...entry, detail: { ...detail, definition: expressionsOf(table, entry) || undefined } };
    }
    return entry.kind === 'T' && groups.length > 0 ? { ...entry, detail: { ...entry.detail, groups } } : entry;
  });
}

export async function exportFigures(target: StatisticsTarget, cascade: boolean): Promise<void> {
  for (const statistics of await statisticsToChange(target, { force: false, partitions: true })) {
    await statistics.set(chosen(await entriesToExport(target.stats, statistics.table), cascade));
  }
}

export function reportStrays(stats: StatisticsContext, table: StoredTable, strays: readonly string[]): void {
  if (strays.length > 0)
    stats.notice(`Left out the figures of ${listOf(strays)}, which ${showTable(table)} does not have.`);
}

/** Gives the table as it then is. */
async function padded(
  stats: StatisticsContext,
  table: StoredTable,
  source: StatisticsEntry | undefined,
  most: number | null,
): Promise<StoredTable> {
  const { numrows, numblks } = source?.figures ?? {};
  if (!stats.planner || table.pages !== 0 || table.partitions.length > 0 || !(Number(numrows) > 0)) return table;
  if (!most) {
    stats.notice(
      `${showTable(table)} has no pages, so it is planned as empty whatever its figures say. Import with pad_pages => 1, or --pad, to give it one.`,
    );
    return table;
  }
  const pages = Math.min(most, Math.max(1, numblks ?? 1));
  if (!(await stats.planner.pad(table, pages))) {
    stats.notice(
      `${showTable(table)} is planned as empty, because only an ordinary table can be given pages without rows.`,
    );
    return table;
  }
  stats.notice(
    `Gave ${showTable(table)} ${counted(pages, 'page')} without rows, and turned its autovacuum off so that they stay.`,
  );
  return { ...table, pages };
}

/** Imports what `source` gives for a table and each of its partitions, and says whether it gave anything. */
export async function importEntries(
  stats: StatisticsContext,
  whole: StoredTable,
  { force, pad_pages }: ImportRules,
  source: (table: StoredTable) => Promise<readonly StatisticsEntry[]>,
): Promise<boolean> {
  if (pad_pages !== null && pad_pages < 0) {
    throw new EspalierError('INVALID_PARAMETER', `pad_pages: Expected 0 or more, but it is ${pad_pages}.`);
  }
  if (pad_pages) requirePlanner(stats, 'pad_pages');
  let found = false;
  for (const unpadded of await catalogsToChange(stats, whole, { force, partitions: true })) {
    const entries = await source(unpadded.table);
    if (entries.length === 0) continue;
    found = true;
    const table = await padded(stats, unpadded.table, tableEntry(entries), pad_pages);
    const catalog = table === unpadded.table ? unpadded : await CatalogStatistics.open(stats, table);
    // Staleness is a matter of this table's rows, wherever its figures come from.
    const detail = { gathered: tableEntry(await catalog.read())?.detail.gathered };
    await catalog.set(
      withoutNamesakes(stats, table, entries).map((entry) => (entry.kind === 'T' ? { ...entry, detail } : entry)),
      { operation: 'IMPORT' },
    );
    const groups = tableEntry(entries)?.detail.groups?.map((keys) => `(${keys})`) ?? [];
    if (groups.length > 0) {
      stats.notice(
        `The extended statistics of ${showTable(table)} on ${listOf(groups)} cannot be imported, so estimates for those columns together will differ. Only analysing real rows fills them.`,
      );
    }
  }
  return found;
}

export async function importFigures(
  target: StatisticsTarget,
  rules: ImportRules & { readonly cascade: boolean },
): Promise<void> {
  const { stats, table, whole } = target;
  const statSet = target.statSet as StatSet;
  const setOf = (member: StoredTable) => StatSetStatistics.open(stats, statSet, member, whole);
  if (
    await importEntries(stats, table, rules, async (member) =>
      chosen(await (await setOf(member)).stored(), rules.cascade),
    )
  ) {
    if (rules.cascade && table === whole) reportStrays(stats, whole, await (await setOf(whole)).strays());
    return;
  }
  const [C5, C1] = [whole.schema, whole.name].map((name) => db2Name(stats.engine.dialect, name));
  const label = statSet.statid === null ? 'without a label' : `under the label ${statSet.statid}`;
  throw new EspalierError(
    'NO_STATISTICS',
    `${showTable(statSet.table)} holds nothing for ${showTable(table)} ${label}. Export it first, or give its rows C5 = '${C5}' and C1 = '${C1}'.`,
  );
}
