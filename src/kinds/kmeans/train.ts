import type { Clustering } from '../../algorithms/kmeans/lloyd.js';
import { bytesInMemory } from '../../algorithms/kmeans/memory/shards.js';
import type { MemorySource } from '../../algorithms/kmeans/memory/source.js';
import { counted } from '../../base/wording.js';
import { planOutput } from '../../columns/outputs.js';
import { type ColumnKeys, fieldWithRole, inputsOf, resolveRoles } from '../../columns/roles.js';
import { findTable } from '../../columns/tables.js';
import type { Context } from '../../engines/engine.js';
import { chooseExecution, type Execution } from '../../models/execution.js';
import { modelColumnOf } from '../../models/model-columns.js';
import { planModel, saveModel, tablesOfSlot } from '../../models/save.js';
import type { StatisticsLevel } from '../../models/statistics/level.js';
import type { Params } from '../../models/stored-model.js';
import type { QualifiedName } from '../../sql/names.js';
import { watchForChanges } from './checksum.js';
import { type FitRules, fitClusters, withRowsInMemory } from './fit.js';
import { checkDistance, fitMetric, type MetricKeys } from './fit-metric.js';
import type { KmeansModel } from './model.js';
import { PushdownSource } from './pushdown.js';
import { writeMemberships } from './score.js';
import { checkDrawable, readStarts } from './starts.js';
import { clusterStatistics } from './statistics.js';
import { kmeansContent, kmeansSuffixes } from './store.js';
import { trainingRows } from './training-rows.js';

export interface KmeansRequest extends ColumnKeys, MetricKeys, Omit<FitRules, 'start'> {
  readonly model: QualifiedName;
  readonly intable: QualifiedName;
  readonly outtable?: QualifiedName;
  readonly inittable?: QualifiedName;
  /** Whether the caller wrote `k`. If not, an inittable decides. */
  readonly givesK: boolean;
  readonly statistics: StatisticsLevel;
  readonly execution: Execution;
  readonly replace: boolean;
}

/** Clusters the rows and stores the model, and gives its number of clusters. `settings` are recorded with it. */
export async function trainKmeans(context: Context, request: KmeansRequest, settings: Params): Promise<number> {
  const { engine } = context;
  const { replace, distance, transform, statistics: level } = request;
  const table = await findTable(engine, request.intable);
  const roles = await resolveRoles(context, table, request);
  const id = fieldWithRole(roles.fields, 'id').column;
  const inputs = inputsOf(roles.fields);
  checkDistance(context, request, inputs);
  const inittable = request.inittable && (await findTable(engine, request.inittable));
  if (!inittable) checkDrawable(request, id);

  const reads = [table, ...roles.reads, ...(inittable ? [inittable] : [])];
  const suffixes = kmeansSuffixes(distance, level);
  const slot = await planModel(engine, request.model, { algorithm: 'Kmeans', suffixes, replace, reads });
  const writes = [...tablesOfSlot(engine, slot, suffixes), ...(slot.replaces?.tables.values() ?? [])];
  const output = request.outtable && (await planOutput(engine, request.outtable, { replace, reads, writes }));

  const start = inittable && (await readStarts(context, inittable, id, inputs, request.givesK ? request.k : undefined));
  const k = start?.length ?? request.k;
  const requireUnchanged = await watchForChanges(engine, table, [id, ...inputs.map(({ column }) => column)]);
  const rows = await trainingRows(context, table, id, inputs);
  const metric = await fitMetric(context, request, rows);
  const execution = chooseExecution(context, request.execution, bytesInMemory(metric, rows.count, k, context.threads));
  const fit = async (memory?: MemorySource) => {
    const source = memory ?? new PushdownSource(context, rows, metric);
    const found = await fitClusters(context, source, rows, metric, { ...request, k, start });
    return { ...found, statistics: await clusterStatistics(context, { ...found, metric }, rows, level, memory) };
  };
  const { statistics, ...clustering } = await (execution === 'memory'
    ? withRowsInMemory(context, rows, metric, k, fit)
    : fit());
  explain(context, clustering, k);

  const model: KmeansModel = {
    columns: roles.fields.map(modelColumnOf),
    inputs: inputs.map(modelColumnOf),
    idName: id.name,
    transform,
    metric,
    clusters: clustering.clusters,
  };

  if (output) await writeMemberships(context, output, model, { table, id, fields: inputs });
  await requireUnchanged();
  context.progress('writing');
  const { rounds, converged } = clustering;
  const outcome = { k, execution, rounds, converged, rowsused: rows.count, rowsskipped: rows.skipped };
  const params = new Map(settings);
  for (const [name, value] of Object.entries(outcome)) params.set(name, String(value));
  await saveModel(engine, slot, kmeansContent(model, params, statistics));
  return model.clusters.length;
}

function explain(context: Context, { clusters, rounds, converged }: Clustering, k: number): void {
  if (!converged)
    context.notice(`The centres were still moving after maxiter=${rounds} rounds. Raise it to let them settle.`);
  if (clusters.length === k) return;
  const reason = converged ? 'the table has no more distinct rows' : 'the others were empty after the last round';
  context.notice(`Found ${counted(clusters.length, 'cluster')} and not k=${k}: ${reason}.`);
}
