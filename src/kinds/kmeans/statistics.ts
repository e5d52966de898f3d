import type { FittedCluster } from '../../algorithms/kmeans/lloyd.js';
import type { MemorySource } from '../../algorithms/kmeans/memory/source.js';
import type { Metric } from '../../algorithms/kmeans/metric.js';
import type { Context } from '../../engines/engine.js';
import { type ColumnFigures, emptyGroup, type GroupFigures, mergeGroups } from '../../models/statistics/figures.js';
import { type Gathered, gatherStatistics } from '../../models/statistics/gather.js';
import type { StatisticsLevel } from '../../models/statistics/level.js';
import { type StatisticsRows, statisticsRows } from '../../models/statistics/rows.js';
import { centreSearch } from './search.js';
import type { TrainingRows } from './training-rows.js';

/** Describes the training rows of each cluster: in `memory` if they are there and no values are kept, else in the engine. */
export async function clusterStatistics(
  context: Context,
  { metric, clusters }: { readonly metric: Metric; readonly clusters: readonly FittedCluster[] },
  rows: TrainingRows,
  level: StatisticsLevel,
  memory?: MemorySource,
): Promise<Partial<StatisticsRows>> {
  context.progress('gathering statistics');
  const gathered = await (memory && !level.values
    ? gatherInMemory(memory, clusters, rows)
    : gatherInEngine(context, metric, clusters, rows, level));
  const groups = clusters.map((_, index): [number, GroupFigures] => [
    index + 1,
    gathered.groups.get(index + 1) ?? emptyGroup(rows.inputs.length),
  ]);
  // Only the frequencies of values are compared with the whole, and merging theirs takes time.
  const whole = level.values ? mergeAll(groups.map(([, figures]) => figures)) : emptyGroup(rows.inputs.length);
  const all = statisticsRows(gathered, groups, whole);
  return level.values ? all : { COLUMN_STATISTICS: all.COLUMN_STATISTICS };
}

/** By halves, since each merge copies what it is given. */
function mergeAll(groups: readonly GroupFigures[]): GroupFigures {
  const half = groups.length >> 1;
  return half === 0 ? groups[0] : mergeGroups(mergeAll(groups.slice(0, half)), mergeAll(groups.slice(half)));
}

function gatherInEngine(
  context: Context,
  metric: Metric,
  clusters: readonly FittedCluster[],
  rows: TrainingRows,
  level: StatisticsLevel,
): Promise<Gathered> {
  const { engine } = context;
  const centres = clusters.map(({ centre }) => centre);
  const search = centreSearch(engine.dialect, metric, centres, rows.inputs);
  const fields = rows.inputs.map((input) => ({ ...input, kept: level.values }));
  return gatherStatistics(context, { from: rows.from, nearest: search }, fields);
}

async function gatherInMemory(
  memory: MemorySource,
  clusters: readonly FittedCluster[],
  { inputs, extents }: TrainingRows,
): Promise<Gathered> {
  const profiles = await memory.profile(clusters.map(({ centre }) => centre));
  const groups = clusters.map(({ size }, cluster): [number, GroupFigures] => {
    const columns = profiles.map(
      (profile): ColumnFigures => ({
        moments: 'spreads' in profile ? { count: size, ...profile.spreads[cluster] } : undefined,
        values: 'frequencies' in profile ? profile.frequencies[cluster] : new Map(),
        intervals: new Map(),
      }),
    );
    return [cluster + 1, { rows: size, columns }];
  });
  const frames = inputs.flatMap((field, input) =>
    field.nominal ? [] : [[field, { origin: 0, unit: 1, max: extents[input].max }] as const],
  );
  return { fields: inputs, frames: new Map(frames), groups: new Map(groups) };
}
