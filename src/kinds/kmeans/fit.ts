import { type Clustering, lloyd } from '../../algorithms/kmeans/lloyd.js';
import { MemorySource } from '../../algorithms/kmeans/memory/source.js';
import type { Metric, Point } from '../../algorithms/kmeans/metric.js';
import { type SeedingRules, sampleSize, seedCentres } from '../../algorithms/kmeans/seeding.js';
import { type ClusterSource, farRows } from '../../algorithms/kmeans/source.js';
import { exceeds, sum } from '../../base/floats.js';
import { fieldReading, readAll, warnIfNearlyUnique } from '../../columns/read.js';
import { DoubleSink } from '../../columns/sinks.js';
import type { Context } from '../../engines/engine.js';
import { withRunner } from '../../threads/runner.js';
import { PushdownSource } from './pushdown.js';
import { type DrawKeys, drawSample } from './starts.js';
import type { TrainingRows } from './training-rows.js';

/** Up to this many centres, a round costs about as much as reading the cells. */
const CENTRES_PER_CELL = 16;

export interface FitRules extends SeedingRules, DrawKeys {
  readonly maxiter: number;
  readonly restarts: number;
  /** The centres of an inittable. */
  readonly start?: readonly Point[];
}

/** Lends `use` the rows as columns in memory. */
export function withRowsInMemory<Result>(
  context: Context,
  rows: TrainingRows,
  metric: Metric,
  k: number,
  use: (source: MemorySource) => Promise<Result>,
): Promise<Result> {
  // The threads start while the columns are read.
  return withRunner(rows.count * rows.inputs.length * Math.ceil(k / CENTRES_PER_CELL), context, async (runner) => {
    const readings = rows.inputs.map((field) => fieldReading(context.engine.dialect, field, rows, DoubleSink));
    await readAll(context, rows, readings);
    const columns = readings.map(({ finish }) => finish());
    for (const [input, column] of columns.entries()) {
      if ('labels' in column) warnIfNearlyUnique(context, rows.inputs[input], column.labels.length, rows.count);
    }
    const inEngine = new PushdownSource(context, rows, metric);
    const farthestById: ClusterSource['farthest'] = (centres, limit) => inEngine.farthest(centres, limit);
    const ranges = rows.extents.map(({ range }) => range);
    return use(new MemorySource({ columns, rowCount: rows.count, metric, ranges, farthestById }, runner));
  });
}

/** The clustering with the least total WITHINSS of all restarts; of tied ones, the first. */
export async function fitClusters(
  context: Context,
  source: ClusterSource,
  rows: TrainingRows,
  metric: Metric,
  rules: FitRules,
): Promise<Clustering> {
  const { k, start, maxiter } = rules;
  const restarts = start ? 1 : rules.restarts;
  if (!start) context.progress('seeding');
  const sample = start ? [] : await drawSample(context, rows, rules, sampleSize(k, rows.inputs.length));
  const seed = async (restart: number): Promise<Point[]> => {
    const seeds = await seedCentres(sample, metric, rules, restart, context.signal);
    const beyondSample = sample.length < rows.count ? await farRows(source, metric, seeds, k - seeds.length) : [];
    return [...seeds, ...beyondSample.map(({ point }) => point)];
  };
  const lloydRules = { metric, maxRounds: maxiter, ranges: rows.extents.map(({ range }) => range) };
  const run = async (restart: number): Promise<Clustering> =>
    lloyd(source, start ?? (await seed(restart)), lloydRules, (rounds) =>
      context.progress('clustering', (restart + rounds / (maxiter + 1)) / restarts),
    );

  let best = await run(0);
  for (let restart = 1; restart < restarts; restart++) {
    const other = await run(restart);
    if (exceeds(totalWithinss(best), totalWithinss(other))) best = other;
  }
  return best;
}

function totalWithinss({ clusters }: Clustering): number {
  return sum(clusters.map(({ withinss }) => withinss));
}
