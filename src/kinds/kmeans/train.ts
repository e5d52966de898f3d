import type { Clustering } from '../../algorithms/kmeans/lloyd.js';
import { bytesInMemory } from '../../algorithms/kmeans/memory/shards.js';
import type { MemorySource } from '../../algorithms/kmeans/memory/source.js';
import type { Point } from '../../algorithms/kmeans/metric.js';
import { counted } from '../../base/wording.js';
import { type ColumnKeys, inputsOf, type RoledField, resolveRoles } from '../../columns/roles.js';
import { trainingIds } from '../../columns/row-ids.js';
import { findTable } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import type { FitResult, SelectedRows, TrainingPlan } from '../../models/kind.js';
import { modelColumnOf } from '../../models/model-columns.js';
import { type StatisticsLevel, statisticsSuffixes } from '../../models/statistics/level.js';
import { chooseExecution, type Execution } from '../../models/train.js';
import type { QualifiedName } from '../../sql/names.js';
import { watchForChanges } from './checksum.js';
import { type FitRules, fitClusters, withRowsInMemory } from './fit.js';
import { checkDistance, fitMetric, type MetricKeys } from './fit-metric.js';
import { KMEANS_ALGORITHMS, type KmeansModel } from './model.js';
import { PushdownSource } from './pushdown.js';
import { checkDrawable, readStarts } from './starts.js';
import { clusterStatistics } from './statistics.js';
import { type TrainingRows, trainingRows } from './training-rows.js';

export interface KmeansKeys extends ColumnKeys, MetricKeys, Omit<FitRules, 'start'> {
  readonly intable: QualifiedName;
  readonly inittable?: QualifiedName;
  /** Whether the caller wrote `k`. If not, an inittable decides. */
  readonly givesK: boolean;
  readonly statistics: StatisticsLevel;
  readonly execution: Execution;
}

interface KmeansPlan extends TrainingPlan {
  readonly fields: readonly RoledField[];
  readonly inputs: readonly RoledField[];
  /** The centres of an inittable. */
  readonly start?: readonly Point[];
}

export async function plan(context: Context, _algorithm: string, keys: KmeansKeys): Promise<KmeansPlan> {
  const { engine } = context;
  const found = await findTable(engine, keys.intable);
  const { fields, reads } = await resolveRoles(context, found, keys);
  const { table, id } = await trainingIds(context, found, fields);
  const inputs = inputsOf(fields);
  checkDistance(context, keys, inputs);
  const inittable = keys.inittable && (await findTable(engine, keys.inittable));
  if (!inittable) checkDrawable(keys, id);
  return {
    table,
    id,
    reads: [table, ...reads, ...(inittable ? [inittable] : [])],
    suffixes: [
      ...KMEANS_ALGORITHMS.Kmeans.requiredTables,
      ...(keys.distance === 'mahalanobis' ? ['CORRELATIONS'] : []),
      ...statisticsSuffixes({ ...keys.statistics, columns: true }),
    ],
    fields,
    inputs,
    start: inittable && (await readStarts(context, inittable, id, inputs, keys.givesK ? keys.k : undefined)),
  };
}

export async function selectRows(context: Context, { table, id, inputs }: KmeansPlan): Promise<SelectedRows> {
  const requireUnchanged = await watchForChanges(context.engine, table, [id, ...inputs.map(({ column }) => column)]);
  return { ...(await trainingRows(context, table, id, inputs)), requireUnchanged };
}

export async function fit(
  context: Context,
  { fields, inputs, id, start }: KmeansPlan,
  rows: TrainingRows,
  keys: KmeansKeys,
): Promise<FitResult<KmeansModel>> {
  const k = start?.length ?? keys.k;
  const metric = await fitMetric(context, keys, rows);
  const execution = chooseExecution(context, keys.execution, bytesInMemory(metric, rows.count, k, context.threads));
  const cluster = async (memory?: MemorySource) => {
    const source = memory ?? new PushdownSource(context, rows, metric);
    const found = await fitClusters(context, source, rows, metric, { ...keys, k, start });
    return { ...found, details: await clusterStatistics(context, { ...found, metric }, rows, keys.statistics, memory) };
  };
  const { details, ...clustering } = await (execution === 'memory'
    ? withRowsInMemory(context, rows, metric, k, cluster)
    : cluster());
  explain(context, clustering, k);

  const { clusters, rounds, converged } = clustering;
  const model: KmeansModel = {
    columns: fields.map(modelColumnOf),
    inputs: inputs.map(modelColumnOf),
    idName: id.name,
    transform: keys.transform,
    metric,
    clusters,
  };
  return { model, details, outcome: { k, execution, rounds, converged } };
}

function explain(context: Context, { clusters, rounds, converged }: Clustering, k: number): void {
  if (!converged)
    context.notice(`The centres were still moving after maxiter=${rounds} rounds. Raise it to let them settle.`);
  if (clusters.length === k) return;
  const reason = converged ? 'the table has no more distinct rows' : 'the others were empty after the last round';
  context.notice(`Found ${counted(clusters.length, 'cluster')} and not k=${k}: ${reason}.`);
}
