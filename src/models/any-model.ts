import type { Engine } from '../engines/engine.js';
import { loadKmeans } from '../kinds/kmeans/load.js';
import type { KmeansModel } from '../kinds/kmeans/model.js';
import { loadTree } from '../kinds/tree/load.js';
import type { TreeModel } from '../kinds/tree/model.js';
import { algorithmOf, type StoredModel } from './stored-model.js';

/** A tree has a `root`, and k-means has `clusters`. */
export type AnyModel = TreeModel | KmeansModel;

export function loadAnyModel(engine: Engine, stored: StoredModel): Promise<AnyModel> {
  return algorithmOf(stored) === 'Kmeans' ? loadKmeans(engine, stored) : loadTree(engine, stored);
}
