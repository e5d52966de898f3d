import type { ModelKind } from '../../models/kind.js';
import { fromTables } from './load.js';
import { KMEANS_ALGORITHMS, KMEANS_LAYOUTS, type KmeansModel, PRINTED_TABLES } from './model.js';
import { toTables } from './store.js';
import type { KmeansKeys } from './train.js';

export const kmeansKind: ModelKind<KmeansModel, KmeansKeys> = {
  name: 'k-means',
  formatVersion: 1,
  algorithms: KMEANS_ALGORITHMS,
  layouts: KMEANS_LAYOUTS,
  toTables,
  fromTables,
  printedTables: PRINTED_TABLES,
  training: () => import('./train.js'),
  scoring: () => import('./score.js'),
  printing: () => import('./print.js'),
  expression: () => import('./expression.js'),
  pmml: () => import('./pmml.js'),
  report: () => import('./report.js'),
};
