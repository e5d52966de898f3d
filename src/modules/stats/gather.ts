import { findEntry } from '../../engines/statistics/entries.js';
import type { Buckets } from '../../engines/statistics/index.js';
import { measure } from './measure.js';
import { type ColumnClause, columnsUnder, type MethodOpt } from './method-opt.js';
import { showTable } from './names.js';
import type { Sampling } from './sampling.js';
import type { TableStatistics } from './table-statistics.js';
import { keyIn, type StatisticsTarget, statisticsToChange } from './target.js';

/** For each of Oracle's values of `granularity`, whether it covers a partitioned table itself, and its partitions. */
export const GRANULARITIES = {
  AUTO: { global: true, partitions: true },
  ALL: { global: true, partitions: true },
  DEFAULT: { global: true, partitions: true },
  'GLOBAL AND PARTITION': { global: true, partitions: true },
  GLOBAL: { global: true, partitions: false },
  PARTITION: { global: false, partitions: true },
  SUBPARTITION: { global: false, partitions: true },
} as const;

export interface GatherRules {
  readonly method: MethodOpt;
  readonly sampling: Sampling | undefined;
  readonly granularity: keyof typeof GRANULARITIES;
  readonly force: boolean;
}

/** Measures the target's table, or its index alone, and records the figures there. */
export async function gatherStatistics(target: StatisticsTarget, rules: GatherRules): Promise<void> {
  const { stats } = target;
  const { global, partitions } = GRANULARITIES[rules.granularity];
  const perTable = await statisticsToChange(target, { force: rules.force, partitions });
  const measurements = [];
  for (const statistics of global || target.table.partitions.length === 0 ? perTable : perTable.slice(1)) {
    const { table } = statistics;
    stats.progress(`measuring ${showTable(table)}`);
    const buckets = await bucketsFor(statistics, rules.method.clauses);
    const selection = {
      table: rules.method.table,
      columns: table.columns.filter(({ key }) => buckets.has(key)),
      indexes: table.indexes.filter(({ key }) =>
        target.kind === 'I' ? key === keyIn(table, target) : rules.method.indexes,
      ),
    };
    measurements.push({ statistics, buckets, ...(await measure(stats, table, selection, rules.sampling)) });
  }
  for (const { statistics, ...measured } of measurements)
    if (measured.entries.length > 0) await statistics.record(measured);
}

/** By the key of each column that the clauses cover. */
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
