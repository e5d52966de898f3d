import { selectNearest } from '../../engines/nearest.js';
import { NEAREST } from '../../engines/nearest-search.js';
import type { Work } from '../../engines/work.js';
import { emptyGroup, type GroupFigures, mergeGroups } from '../statistics/figures.js';
import { gatherStatistics } from '../statistics/gather.js';
import type { StatisticsLevel } from '../statistics/level.js';
import { type StatisticsRows, statisticsRows } from '../statistics/rows.js';
import type { KmeansModel } from './model.js';
import { centreSearch } from './search.js';
import type { TrainingRows } from './training-rows.js';

/** The engine measures the training rows of each cluster. */
export async function clusterStatistics(
  work: Work,
  { metric, clusters }: KmeansModel,
  rows: TrainingRows,
  level: StatisticsLevel,
): Promise<Partial<StatisticsRows>> {
  const { engine } = work;
  const centres = clusters.map(({ centre }) => centre);
  const search = centreSearch(engine.dialect, metric, centres, rows.inputs);
  const withGroup = (carried: Readonly<Record<string, string>>): string =>
    `(${selectNearest(engine, search, { from: rows.from, carried, selected: [`${NEAREST} AS grp`, ...Object.keys(carried)] })})`;
  const fields = rows.inputs.map((input) => ({ ...input, kept: level.values }));
  const gathered = await gatherStatistics(work, { ...rows, withGroup }, fields);
  const groups = clusters.map((_, index): [number, GroupFigures] => [
    index + 1,
    gathered.groups.get(index + 1) ?? emptyGroup(fields.length),
  ]);
  const all = statisticsRows(gathered, groups, groups.map(([, figures]) => figures).reduce(mergeGroups));
  return level.values ? all : { COLUMN_STATISTICS: all.COLUMN_STATISTICS };
}
