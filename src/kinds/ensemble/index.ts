import type { ModelKind } from '../../models/kind.js';
import { ENSEMBLE_ALGORITHMS, ENSEMBLE_LAYOUTS, type EnsembleModel, PRINTED_TABLES } from './model.js';
import type { EnsembleKeys } from './settings.js';
import { toTables } from './store.js';

export const ensembleKind: ModelKind<EnsembleModel, EnsembleKeys> = {
  name: 'ensemble',
  formatVersion: 1,
  algorithms: ENSEMBLE_ALGORITHMS,
  layouts: ENSEMBLE_LAYOUTS,
  printedTables: PRINTED_TABLES,
  toTables,
  fromTables: async (source) => (await import('./load.js')).fromTables(source),
  training: () => import('./train.js'),
  scoring: () => import('./score.js'),
  printing: () => import('./print.js'),
  expression: () => import('./expression.js'),
  pmml: () => import('./pmml.js'),
  report: () => import('./report.js'),
  trees: () => import('./tree-sums.js'),
};
