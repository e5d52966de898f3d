import type { ModelKind } from '../../models/kind.js';
import { BAYES_LAYOUTS, type BayesModel, NAIVE_BAYES } from './model.js';
import { toTables } from './store.js';
import type { BayesKeys } from './train.js';

export const bayesKind: ModelKind<BayesModel, BayesKeys> = {
  name: 'naive Bayes model',
  formatVersion: 1,
  algorithms: { [NAIVE_BAYES]: { miningFunction: 'classification', requiredTables: Object.keys(BAYES_LAYOUTS) } },
  layouts: BAYES_LAYOUTS,
  toTables,
  fromTables: async (source) => (await import('./load.js')).fromTables(source),
  training: () => import('./train.js'),
  scoring: () => import('./score.js'),
  printing: () => import('./print.js'),
  expression: () => import('./expression.js'),
  pmml: () => import('./pmml.js'),
  report: () => import('./report.js'),
};
