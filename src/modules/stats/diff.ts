// Comparing two sets of a table's figures.
import { EspalierError } from '../../base/errors.js';
import { findEntry, isKnown, type StatisticsEntry, withEntries } from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { BIGINT, DOUBLE, VARCHAR } from '../../engines/types.js';
import { db2Name } from '../../routine/names.js';
import type { ResultRow } from '../../routine/routine.js';
import { CatalogStatistics } from './catalog/catalog.js';
import { byName, KIND_WORDS } from './catalog/named-entries.js';
import { type StatisticsContext, showTable, withPartitions } from './catalog/names.js';
import { PendingStatistics } from './catalog/pending.js';
import { type StatSet, StatSetStatistics } from './catalog/stat-set.js';
import { blankEntries } from './catalog/table-statistics.js';
import { nothingPending } from './publishing.js';
import { entriesThen, noHistory } from './restore.js';

export const DIFF_LAYOUT = {
  TABNAME: VARCHAR,
  OBJECT_TYPE: VARCHAR,
  OBJECT_NAME: VARCHAR,
  FIGURE: VARCHAR,
  VALUE_A: BIGINT,
  VALUE_B: BIGINT,
  DIFF_PERCENT: DOUBLE,
};

const COMPARED = {
  T: ['numrows', 'numblks', 'avgrlen'],
  C: ['distcnt', 'nullcnt', 'avgclen'],
  I: ['numrows', 'numlblks', 'numdist'],
} as const;

/** One side of a comparison. */
export interface FigureSource {
  /** Of the table or one of its partitions. Nothing means that this side has no figures for it. */
  entries(statistics: CatalogStatistics): Promise<readonly StatisticsEntry[] | undefined>;
  /** The error for when it has none at all. */
  absence(statistics: CatalogStatistics): Promise<EspalierError> | EspalierError;
}

export function pendingSource(stats: StatisticsContext): FigureSource {
  return {
    async entries(statistics) {
      const pending = await new PendingStatistics(stats, statistics.table).read();
      return pending && withEntries<StatisticsEntry>(await statistics.read(), pending.entries);
    },
    absence: ({ table }) => nothingPending(table),
  };
}

/** Without a time, the present figures. */
export function historySource(stats: StatisticsContext, time: string | null): FigureSource {
  return {
    entries: async (statistics) =>
      time === null ? statistics.observe() : entriesThen(stats, statistics, await stats.stores.moment(time)),
    absence: (statistics) => noHistory(stats, statistics, String(time)),
  };
}

export function statSetSource(stats: StatisticsContext, statSet: StatSet, whole: StoredTable): FigureSource {
  return {
    async entries({ table }) {
      const stored = await (await StatSetStatistics.open(stats, statSet, table, whole)).stored();
      return stored.length > 0 ? stored : undefined;
    },
    absence: () =>
      new EspalierError(
        'NO_STATISTICS',
        `${showTable(statSet.table)} holds nothing for ${showTable(whole)} under that label.`,
      ),
  };
}

function figuresOf(
  kind: keyof typeof COMPARED,
  entry: Pick<StatisticsEntry, 'figures' | 'detail'>,
): Map<string, number | null> {
  const figures = new Map<string, number | null>();
  for (const name of COMPARED[kind]) figures.set(name, isKnown(entry.figures[name]) ? entry.figures[name] : null);
  const { planner } = entry.detail;
  if (kind === 'C')
    figures.set('common_values', planner ? (planner.distribution.most_common_freqs?.split(',').length ?? 0) : null);
  return figures;
}

/** The figures that differ by more than `threshold` percent of the lesser, or that only one side has. */
export async function differences(
  stats: StatisticsContext,
  whole: StoredTable,
  sides: readonly [FigureSource, FigureSource],
  threshold: number,
): Promise<ResultRow<typeof DIFF_LAYOUT>[]> {
  const { dialect } = stats.engine;
  const rows: ResultRow<typeof DIFF_LAYOUT>[] = [];
  const unused = new Set(sides);
  const catalogs: CatalogStatistics[] = [];
  for (const table of await withPartitions(stats, whole)) catalogs.push(await CatalogStatistics.open(stats, table));
  for (const statistics of catalogs) {
    const { table } = statistics;
    const found = [];
    for (const side of sides) {
      const entries = await side.entries(statistics);
      if (!entries) continue;
      unused.delete(side);
      found.push(
        byName(
          table,
          blankEntries(table).map((blank) => findEntry(entries, blank) ?? blank),
        ),
      );
    }
    const [first, second] = found;
    for (const [at, { kind, name, ...entry }] of second ? first.entries() : []) {
      const others = figuresOf(kind, second[at]);
      for (const [figure, a] of figuresOf(kind, entry)) {
        const b = others.get(figure) ?? null;
        const percent = a && b ? Math.round((1000 * Math.abs(a - b)) / Math.min(a, b)) / 10 : null;
        if (a === b || (percent !== null && percent < threshold)) continue;
        rows.push({
          TABNAME: db2Name(dialect, table.name),
          OBJECT_TYPE: KIND_WORDS[kind].toUpperCase(),
          OBJECT_NAME: db2Name(dialect, name || table.name),
          FIGURE: figure.toUpperCase(),
          VALUE_A: a,
          VALUE_B: b,
          DIFF_PERCENT: percent,
        });
      }
    }
  }
  for (const side of unused) throw await side.absence(catalogs[0]);
  return rows;
}
