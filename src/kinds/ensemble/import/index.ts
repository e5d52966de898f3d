import { enforceLimit, LIMITS } from '../../../base/limits.js';
import type { Library } from '../../../models/exchange/foreign-formats.js';
import type { ModelContent } from '../../../models/save.js';
import { ensembleKind } from '../index.js';
import { algorithmOfEnsemble } from '../model.js';
import { readLightgbm } from './lightgbm.js';
import { type BoosterKeys, translate } from './translate.js';
import { readXgboost } from './xgboost.js';

export { readCategories } from './category-table.js';

/** The text may come from anywhere, so all of it is checked before any is stored. */
export function modelFromBooster(
  library: Library,
  text: string,
  keys: BoosterKeys,
  notice: (text: string) => void,
): ModelContent {
  enforceLimit(text.length, LIMITS.modelDocument, 'characters in the document', 'Import a smaller model.');
  const model = translate((library === 'XGBoost' ? readXgboost : readLightgbm)(text.trimStart()), keys, notice);
  return { kind: ensembleKind, algorithm: algorithmOfEnsemble(model), ...ensembleKind.toTables(model, {}) };
}
