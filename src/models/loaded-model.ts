import type { Engine } from '../engines/engine.js';
import { loadKmeans } from '../kinds/kmeans/load.js';
import { kmeansPredictor, type Membership } from '../kinds/kmeans/predictor.js';
import { loadTree } from '../kinds/tree/load.js';
import { treePredictor } from '../kinds/tree/predictor.js';
import type { QualifiedName } from '../sql/names.js';
import type { ModelKind } from './kind.js';
import type { Algorithm } from './layouts.js';
import type { InputRow } from './row-values.js';
import { algorithmOf, findModel } from './stored-model.js';

/** A model in memory. It needs no connection, and agrees with scoring in the engine. */
export type LoadedModel = LoadedTree | LoadedKmeans;

interface LoadedTree {
  readonly name: string;
  readonly algorithm: Exclude<Algorithm, 'Kmeans'>;
  /** A decision tree gives the class as text, and a regression tree a number. */
  predict(row: InputRow): string | number;
}

interface LoadedKmeans {
  readonly name: string;
  readonly algorithm: 'Kmeans';
  /** The cluster's id, or null for a row in which every input is missing. */
  predict(row: InputRow): number | null;
  /** The same, with the distance to the cluster's centre. */
  nearest(row: InputRow): Membership | null;
}

export async function loadModel(
  engine: Engine,
  _kinds: readonly ModelKind[],
  wanted: QualifiedName,
): Promise<LoadedModel> {
  const stored = await findModel(engine, wanted);
  const { name } = stored;
  const algorithm = algorithmOf(stored);
  if (algorithm !== 'Kmeans') return { name, algorithm, predict: treePredictor(await loadTree(engine, stored)) };
  const nearest = kmeansPredictor(await loadKmeans(engine, stored));
  return { name, algorithm, nearest, predict: (row) => nearest(row)?.cluster ?? null };
}
