import type { StoredTable } from '../../../engines/statistics/index.js';
import type { Measured } from '../../../engines/statistics/planner.js';
import { CatalogStatistics } from '../catalog/catalog.js';
import { type StatisticsContext, showTable } from '../catalog/names.js';
import { PendingStatistics } from '../catalog/pending.js';
import type { TableStatistics } from '../catalog/table-statistics.js';
import { keyIn, type StatisticsTarget, statisticsToChange } from '../catalog/target.js';
import { type DistributionClause, withColumnDistributions } from './column-distribution.js';
import { createGroups } from './column-groups.js';
import { IncrementalGather } from './incremental.js';
import { measure } from './measure.js';
import type { MethodOpt } from './method-opt.js';
import { GatherPlan } from './plan.js';
import { GRANULARITIES, type Granularity, Preferences } from './preferences.js';
import type { Sampling } from './sampling.js';

/** What is left out follows the table's preferences. */
export interface GatherRequest {
  readonly method?: MethodOpt;
  /** As in Db2, columns need it just as indexes do. */
  readonly cascade?: boolean;
  /** NULL reads every row. */
  readonly sampling?: Sampling | null;
  readonly blocks?: boolean;
  readonly granularity?: Granularity;
  readonly force: boolean;
  /** The columns that get rows in SYSSTAT.COLDIST. */
  readonly distribution?: readonly DistributionClause[];
}

export interface Measurement {
  readonly statistics: TableStatistics;
  readonly measured: Measured;
}

interface GatherRules extends Pick<GatherRequest, 'force' | 'distribution'> {
  readonly method: MethodOpt;
  readonly sampling: Sampling | undefined;
  readonly global: boolean;
  readonly partitions: boolean;
  readonly isPending: boolean;
  readonly isIncremental: boolean;
}

async function rulesFor({ stats, whole, statSet }: StatisticsTarget, request: GatherRequest): Promise<GatherRules> {
  const preferences = await Preferences.of(stats, whole);
  const method = request.method ?? { ...preferences.get('METHOD_OPT'), table: true, indexes: true };
  const sampling = request.sampling === undefined ? preferences.get('ESTIMATE_PERCENT') : request.sampling;
  return {
    ...request,
    ...GRANULARITIES[request.granularity ?? preferences.get('GRANULARITY')],
    method: (request.cascade ?? preferences.get('CASCADE')) ? method : { table: true, indexes: false, clauses: [] },
    sampling: sampling ? { ...sampling, blocks: sampling.blocks || request.blocks === true } : undefined,
    isPending: !statSet && !preferences.get('PUBLISH'),
    isIncremental: !statSet && whole.partitions.length > 0 && preferences.get('INCREMENTAL'),
  };
}

/** Measures the target's table, or its index alone, and records the figures there. */
export async function gatherStatistics(target: StatisticsTarget, request: GatherRequest): Promise<void> {
  const { stats, whole } = target;
  const rules = await rulesFor(target, request);
  const incremental = rules.isIncremental ? await incrementally(target, rules) : undefined;
  const measurements = (await incremental?.measure()) ?? (await measureEach(target, rules));
  if (!target.statSet) await createGroups(stats, target.table, rules.method.groups ?? []);
  if (rules.isPending) {
    for (const { statistics, measured } of measurements)
      await new PendingStatistics(stats, statistics.table).record(measured);
    stats.notice(
      `The figures of ${showTable(whole)} are pending, because PUBLISH is FALSE. PUBLISH_PENDING_STATS publishes them.`,
    );
    return;
  }
  await recordAll(stats, measurements);
  await incremental?.saveSketches();
}

/** Analysing a table may analyse its partitions, so what held for each is saved before any is changed. */
export async function recordAll(
  stats: StatisticsContext,
  measurements: readonly Measurement[],
  operation?: 'PUBLISH',
): Promise<void> {
  const catalogs = measurements.map(({ statistics }) => statistics).filter((each) => each instanceof CatalogStatistics);
  for (const catalog of catalogs) await catalog.catchUp();
  for (const { statistics, measured } of measurements) await statistics.record(measured, operation);
  for (const { table } of catalogs) await new PendingStatistics(stats, table).discard();
  if (catalogs.length > 0 && stats.planner && !(await stats.planner.canSteer())) {
    stats.notice(
      "Before PostgreSQL 18, only a superuser can give the planner these figures. They are in the SYSSTAT views, and the planner has ANALYZE's. An owner can improve those for good with ADVISE_TABLE_STATS.",
    );
  }
}

/** Whether the planner's own analysis of a table may replace its partitions' figures, of which `changed` are to change. */
export async function partitionsFor(
  { planner }: StatisticsContext,
  table: StoredTable,
  changed: { readonly some: number; readonly of: number; readonly isAnyLocked: boolean },
): Promise<Measured['partitions']> {
  const isHarmless = changed.some === changed.of || !(changed.isAnyLocked || (await planner?.canSteer()));
  return table.partitions.length === 0 || isHarmless ? 'covered' : 'spared';
}

async function incrementally(target: StatisticsTarget, rules: GatherRules): Promise<IncrementalGather | undefined> {
  const { stats, whole, kind } = target;
  if (kind !== 'T' || !rules.global || !rules.partitions) return undefined;
  const exclusions = {
    'they are to be pending': rules.isPending,
    'a sample is asked for': rules.sampling,
    'SYSSTAT.COLDIST is to be filled': rules.distribution?.length,
  };
  const [obstacle] = Object.entries(exclusions).find(([, holds]) => holds) ?? [];
  const gather = obstacle ? undefined : await IncrementalGather.open(target, rules.method, rules.force);
  if (!gather) {
    stats.notice(
      `The figures of ${showTable(whole)} cannot be merged from sketches, because ${obstacle ?? 'a partition is foreign'}.`,
    );
  }
  return gather;
}

async function measureEach(target: StatisticsTarget, rules: GatherRules): Promise<Measurement[]> {
  const { stats, statSet } = target;
  const all = await statisticsToChange(target, { force: rules.force, partitions: true });
  const of = target.table.partitions.length;
  const chosen = of === 0 ? all : all.filter((_, at) => (at === 0 ? rules.global : rules.partitions));
  const changed = { some: rules.partitions ? all.length - 1 : 0, of, isAnyLocked: all.length <= of };
  const listed = statSet || rules.isPending ? 'all' : (await stats.planner?.canSteer()) ? 'large' : 'none';
  const measurements: Measurement[] = [];
  for (const statistics of chosen) {
    const { table } = statistics;
    stats.progress(`measuring ${showTable(table)}`);
    const plan = await GatherPlan.of(
      statistics,
      rules.method,
      target.kind === 'I' ? (keyIn(table, target) ?? '') : undefined,
    );
    const counts = await measure(stats, table, plan.selection, rules.sampling, plan.listingRule(listed));
    const measured = plan.measured(counts, await partitionsFor(stats, table, changed));
    const entries = await withColumnDistributions(
      stats,
      table,
      measured.entries,
      rules.distribution ?? [],
      rules.sampling,
    );
    if (entries.length > 0) measurements.push({ statistics, measured: { ...measured, entries } });
  }
  return measurements;
}
