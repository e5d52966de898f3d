import type { Engine } from '../engines/engine.js';
import { explainedClass } from '../models/contributions/choice.js';
import { loadedContributions } from '../models/contributions/one-row.js';
import type { ModelKind } from '../models/kind.js';
import { loadedClassifier, type PositiveKeys, positiveClassOf, requireClasses } from '../models/positive-class.js';
import { findReadableModel } from '../models/stored-model.js';
import type { QualifiedName } from '../sql/names.js';
import { bayesKind } from './bayes/index.js';
import type { LoadedBayes } from './bayes/model.js';
import { ensembleKind } from './ensemble/index.js';
import type { LoadedEnsemble } from './ensemble/model.js';
import { kmeansKind } from './kmeans/index.js';
import type { LoadedKmeans } from './kmeans/model.js';
import { glmKind, linearRegressionKind } from './linear/index.js';
import type { LoadedLinear } from './linear/model.js';
import { treeKind } from './tree/index.js';
import type { LoadedTree } from './tree/model.js';

/** Every kind of model. */
export const KINDS: readonly ModelKind[] = [
  treeKind,
  kmeansKind,
  ensembleKind,
  linearRegressionKind,
  glmKind,
  bayesKind,
];

/** A model in memory. It needs no connection, and agrees with scoring in the engine. */
export type LoadedModel = LoadedTree | LoadedKmeans | LoadedEnsemble | LoadedLinear | LoadedBayes;

/** For a classifier: the class that `score` and `contributions` are for, and from which probability `predict` gives it. */
export type LoadModelOptions = PositiveKeys;

export async function loadModel(
  engine: Engine,
  kinds: readonly ModelKind[],
  wanted: QualifiedName,
  options: LoadModelOptions,
): Promise<LoadedModel> {
  const stored = await findReadableModel({ engine, session: { kinds } }, wanted);
  const { name, algorithm, kind } = stored;
  const { predictor, explainer } = await kind.scoring();
  const model = await kind.fromTables(stored);
  const positive = positiveClassOf(name, model, options);
  const { classProbabilities, ...members } = predictor(model);
  const classifier =
    classProbabilities && loadedClassifier(requireClasses(name, model, 'probabilities'), classProbabilities, positive);
  const explained = explainer && loadedContributions(() => explainer(model, explainedClass(name, model, positive)));
  return { name, algorithm, ...members, ...classifier, ...explained } as LoadedModel;
}
