import { findEntry } from '../../../engines/statistics/entries.js';
import type { StoredColumn, StoredTable } from '../../../engines/statistics/index.js';
import type { Buckets, Distribution, Measured } from '../../../engines/statistics/planner.js';
import type { TableStatistics } from '../catalog/table-statistics.js';
import { entriesOf, type Selection, type TableCounts } from './counts.js';
import { distributionOf, type ListSize, listingFor, MOST_COMMON_VALUES } from './distribution.js';
import type { ListingRule } from './measure.js';
import { type ColumnClause, columnsUnder, type MethodOpt } from './method-opt.js';

/** ANALYZE reads all of so small a table, and its list of common values is long enough. */
const MOST_ROWS_LEFT_TO_ANALYZE = 3000;

/** Which tables get a distribution from us. The others keep the one that the planner's own analysis finds. */
export type ListedTables = 'all' | 'large' | 'none';

/** What a gather is to find out about one table or partition. */
export class GatherPlan {
  private constructor(
    readonly table: StoredTable,
    readonly selection: Selection,
    /** By the key of each selected column. */
    private readonly buckets: ReadonlyMap<string, Buckets>,
  ) {}

  /** With `indexKey`, only that index is measured. */
  static async of(statistics: TableStatistics, method: MethodOpt, indexKey?: string): Promise<GatherPlan> {
    const { table } = statistics;
    const buckets = await bucketsFor(statistics, method.clauses);
    const columns = table.columns.filter(({ key }) => buckets.has(key));
    const indexes = table.indexes.filter(({ key }) => (indexKey === undefined ? method.indexes : key === indexKey));
    return new GatherPlan(table, { table: method.table, columns, indexes }, buckets);
  }

  listingRule(listed: ListedTables): ListingRule {
    return (column, present, rows) => {
      const size = this.sizeOf(column);
      const isWanted = listed === 'all' || (listed === 'large' && rows > MOST_ROWS_LEFT_TO_ANALYZE);
      return size && isWanted ? listingFor(present, size.buckets) : undefined;
    };
  }

  measured(counts: TableCounts, partitions: Measured['partitions']): Measured {
    const { table, selection, buckets } = this;
    const distributions = new Map<string, Distribution>();
    for (const column of selection.columns) {
      const {
        present = 0,
        distinct = 0,
        frequencies: { spectrum = [], listed = undefined } = {},
      } = counts.columns.get(column.key) ?? {};
      const size = this.sizeOf(column);
      if (size && listed) {
        distributions.set(column.key, distributionOf({ spectrum, listed }, distinct, present / counts.rows, size));
      }
    }
    const entries = entriesOf(table, selection, counts);
    return { entries, rows: counts.rows, isSampled: counts.percent < 100, buckets, distributions, partitions };
  }

  private sizeOf({ key, planning }: StoredColumn): ListSize | undefined {
    const asked = this.buckets.get(key);
    if (!this.buckets.has(key) || !planning?.isListable || planning.target === 0 || asked === 1) return undefined;
    return { buckets: asked ?? planning.target, mostCommon: asked ?? MOST_COMMON_VALUES };
  }
}

async function bucketsFor(
  statistics: TableStatistics,
  clauses: readonly ColumnClause[],
): Promise<Map<string, Buckets>> {
  const present = clauses.some(({ size }) => size === 'REPEAT') ? await statistics.read() : [];
  const hasHistogram = (key: string): boolean =>
    Object.keys(findEntry(present, { kind: 'C', key })?.detail.planner?.distribution ?? {}).some(
      (part) => part !== 'correlation',
    );
  const buckets = new Map<string, Buckets>();
  for (const clause of clauses) {
    const { size } = clause;
    for (const { key } of columnsUnder(clause, statistics.table)) {
      buckets.set(key, typeof size === 'number' ? size : size === 'REPEAT' && !hasHistogram(key) ? 1 : undefined);
    }
  }
  return buckets;
}
