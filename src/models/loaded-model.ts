import type { Engine } from '../engines/engine.js';
import type { QualifiedName } from '../sql/names.js';
import type { Algorithm } from './layouts.js';
import type { InputRow } from './row-values.js';
import { algorithmOf, findModel } from './stored-model.js';
import { loadTree } from './tree/load.js';
import { treePredictor } from './tree/predictor.js';

/** A model in memory. It needs no connection, and agrees with scoring in the engine. */
export interface LoadedModel {
  readonly name: string;
  readonly algorithm: Algorithm;
  /** A decision tree gives the class as text, and a regression tree a number. */
  predict(row: InputRow): string | number | null;
}

export async function loadModel(engine: Engine, name: QualifiedName): Promise<LoadedModel> {
  const stored = await findModel(engine, name);
  return { name: stored.name, algorithm: algorithmOf(stored), predict: treePredictor(await loadTree(engine, stored)) };
}
