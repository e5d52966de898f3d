import { nodesOf } from '../../algorithms/tree/tree.js';
import type { Context } from '../../engines/engine.js';
import { needsOneModel } from '../../models/groups/model.js';
import type { ModelStore } from '../../models/kind.js';
import { PROFILE, type StoredRows } from '../../models/model-tables.js';
import { saveModel } from '../../models/save.js';
import { findModelOf } from '../../models/stored-model.js';
import { hasOwnQuery } from '../../models/stored-query.js';
import { prepareValidation, type ValidationRequest } from '../../models/training-data.js';
import { type QualifiedName, showQualifiedName } from '../../sql/names.js';
import { fromTables } from './load.js';
import type { TreeAlgorithm } from './model.js';
import { toTables } from './store.js';
import { pruneTree, type QualityMeasure } from './validation.js';

export interface PruningRequest extends ValidationRequest {
  readonly model: QualifiedName;
  readonly qmeasure: QualityMeasure;
}

/** Prunes a stored tree in place, and gives the number of nodes left. */
export async function pruneStoredTree(
  context: Context & ModelStore,
  algorithm: TreeAlgorithm,
  request: PruningRequest,
): Promise<number> {
  const stored = await findModelOf(context, request.model, algorithm);
  if (stored.kind.grouping) throw needsOneModel('pruning it in place', stored.name);
  const model = await fromTables(stored);
  await pruneTree(context, model, await prepareValidation(context, request, model), request.qmeasure);

  const kept = new Set(nodesOf(model.root).map(({ id }) => String(id)));
  const statistics: Record<string, StoredRows> = {};
  for (const suffix of ['COLUMN_STATISTICS', 'DISCRETE_STATISTICS', 'NUMERIC_STATISTICS'] as const) {
    if (!stored.has(suffix)) continue;
    const isClassRow = (column: unknown): boolean => suffix === 'DISCRETE_STATISTICS' && column === model.target.name;
    const rows = await stored.read(suffix);
    statistics[suffix] = rows.filter(([id, column]) => kept.has(String(id)) && !isClassRow(column));
  }

  const params = new Map(stored.params)
    .set('valtable', showQualifiedName(request.valtable))
    .set('qmeasure', request.qmeasure);
  if (request.weights) params.set('valweights', showQualifiedName(request.weights));
  else params.delete('valweights');
  // The path in _CV does not lead to this tree, so it goes with the old one.
  for (const key of ['folds', 'randseed']) params.delete(key);
  const { params: own, tables: ofTree } = toTables(model, statistics);
  // The profile still describes the inputs, but its predictions were those of the whole tree.
  const profile = stored.has(PROFILE) && (await stored.read(PROFILE)).filter(([column]) => column !== null);
  const tables = profile ? { ...ofTree, [PROFILE]: profile } : ofTree;
  const content = { kind: stored.kind, algorithm, params: new Map([...params, ...own]), tables };
  await saveModel(
    context,
    { place: stored, replaces: stored },
    { ...content, hasOwnQuery: await hasOwnQuery(context.engine, stored) },
  );
  return kept.size;
}
