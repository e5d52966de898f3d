import type { Engine } from '../engines/engine.js';
import { loadKmeans } from './kmeans/load.js';
import type { KmeansModel } from './kmeans/model.js';
import { algorithmOf, type StoredModel } from './stored-model.js';
import { loadTree } from './tree/load.js';
import type { TreeModel } from './tree/model.js';

/** A tree has a `root`, and k-means has `clusters`. */
export type AnyModel = TreeModel | KmeansModel;

export function loadAnyModel(engine: Engine, stored: StoredModel): Promise<AnyModel> {
  return algorithmOf(stored) === 'Kmeans' ? loadKmeans(engine, stored) : loadTree(engine, stored);
}
