import type { Engine } from '../engines/engine.js';
import type { LoadedKmeans } from '../kinds/kmeans/model.js';
import type { LoadedTree } from '../kinds/tree/model.js';
import type { QualifiedName } from '../sql/names.js';
import type { ModelKind } from './kind.js';
import { findReadableModel } from './stored-model.js';

/** A model in memory. It needs no connection, and agrees with scoring in the engine. */
export type LoadedModel = LoadedTree | LoadedKmeans;

export async function loadModel(
  engine: Engine,
  kinds: readonly ModelKind[],
  wanted: QualifiedName,
): Promise<LoadedModel> {
  const stored = await findReadableModel({ engine, session: { kinds } }, wanted);
  const { name, algorithm, kind } = stored;
  const { predictor } = await kind.scoring();
  return { name, algorithm, ...predictor(await kind.fromTables(stored)) } as LoadedModel;
}
