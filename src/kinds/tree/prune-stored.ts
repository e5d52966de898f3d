import { nodesOf } from '../../algorithms/tree/tree.js';
import type { Context } from '../../engines/engine.js';
import { saveModel } from '../../models/save.js';
import type { StatisticsRows } from '../../models/statistics/rows.js';
import { findModelOf, readModelTable } from '../../models/stored-model.js';
import { type QualifiedName, showQualifiedName } from '../../sql/names.js';
import { loadTree } from './load.js';
import type { TreeAlgorithm } from './model.js';
import { treeContent } from './store.js';
import { prepareValidation, pruneTree, type QualityMeasure, type ValidationRequest } from './validation.js';

export interface PruningRequest extends ValidationRequest {
  readonly model: QualifiedName;
  readonly qmeasure: QualityMeasure;
}

/** Prunes a stored tree in place, and gives the number of nodes left. */
export async function pruneStoredTree(
  context: Context,
  algorithm: TreeAlgorithm,
  request: PruningRequest,
): Promise<number> {
  const { engine } = context;
  const stored = await findModelOf(engine, request.model, algorithm);
  const model = await loadTree(engine, stored);
  await pruneTree(context, model, await prepareValidation(context, request, model), request.qmeasure);

  const kept = new Set(nodesOf(model.root).map(({ id }) => String(id)));
  const statistics: Partial<StatisticsRows> = {};
  for (const suffix of ['COLUMN_STATISTICS', 'DISCRETE_STATISTICS', 'NUMERIC_STATISTICS'] as const) {
    if (!stored.tables.has(suffix)) continue;
    const isClassRow = (column: unknown): boolean => suffix === 'DISCRETE_STATISTICS' && column === model.target.name;
    const rows = await readModelTable(engine, stored, suffix);
    statistics[suffix] = rows.filter(([id, column]) => kept.has(String(id)) && !isClassRow(column));
  }

  const params = new Map(stored.params)
    .set('valtable', showQualifiedName(request.valtable))
    .set('qmeasure', request.qmeasure);
  if (request.weights) params.set('valweights', showQualifiedName(request.weights));
  else params.delete('valweights');
  // The path in _CV does not lead to this tree, so it goes with the old one.
  for (const key of ['folds', 'randseed']) params.delete(key);
  await saveModel(engine, { place: stored, replaces: stored }, treeContent(model, params, statistics));
  return kept.size;
}
