import { type Clustering, lloyd } from '../../algorithms/kmeans/lloyd.js';
import { ShardedRows } from '../../algorithms/kmeans/memory/shards.js';
import { kmeansFunctions, MemorySource } from '../../algorithms/kmeans/memory/source.js';
import type { Metric, Point } from '../../algorithms/kmeans/metric.js';
import { type SeedingRules, sampleSize, seedCentres } from '../../algorithms/kmeans/seeding.js';
import { type ClusterSource, farRows } from '../../algorithms/kmeans/source.js';
import { exceeds, sum } from '../../base/floats.js';
import { fieldReading, readAll, warnIfNearlyUnique } from '../../columns/read.js';
import { DoubleSink } from '../../columns/sinks.js';
import { columnSql } from '../../columns/tables.js';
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

/** Lends `use` the rows in memory. */
export function withRowsInMemory<Result>(
  context: Context,
  rows: TrainingRows,
  metric: Metric,
  k: number,
  use: (source: MemorySource) => Promise<Result>,
): Promise<Result> {
  // The threads start while the columns are read.
  return withRunner(
    kmeansFunctions,
    rows.count * rows.inputs.length * Math.ceil(k / CENTRES_PER_CELL),
    context,
    async (runner) => {
      const { dialect } = context.engine;
      const sharded = new ShardedRows(metric, rows.extents, rows.count, k, runner.threads);
      const [continuous, nominal] = [false, true].map((wanted) =>
        rows.inputs.filter((field) => field.nominal === wanted),
      );
      const numbers = continuous.map(({ column }, axis) => ({
        sql: dialect.toDouble(columnSql(dialect, column), column),
        sink: { room: rows.count, put: (batch: Float64Array, firstRow: number) => sharded.put(axis, batch, firstRow) },
        finish: () => {},
      }));
      const codes = nominal.map((field) => fieldReading(dialect, field, rows, DoubleSink));
      await readAll(context, rows, [...numbers, ...codes]);
      const columns = codes.map(({ finish }) => finish()).filter((column) => 'labels' in column);
      for (const [at, { labels }] of columns.entries())
        warnIfNearlyUnique(context, nominal[at], labels.length, rows.count);
      const inEngine = new PushdownSource(context, rows, metric);
      const farthestById: ClusterSource['farthest'] = (centres, limit) => inEngine.farthest(centres, limit);
      return use(new MemorySource({ rows: sharded, nominal: columns, farthestById }, runner));
    },
  );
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
