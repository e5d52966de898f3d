import type { ModelKind } from '../../models/kind.js';
import { checkImport, fromTables } from './load.js';
import { TREE_ALGORITHMS, TREE_LAYOUTS, type TreeModel } from './model.js';
import { toTables } from './store.js';
import type { TreeKeys } from './train.js';

export const treeKind: ModelKind<TreeModel, TreeKeys> = {
  name: 'tree',
  formatVersion: 1,
  algorithms: TREE_ALGORITHMS,
  groupOfAllRows: 1,
  layouts: TREE_LAYOUTS,
  toTables,
  fromTables,
  checkImport,
  training: () => import('./train.js'),
  scoring: () => import('./score.js'),
  printing: () => import('./print.js'),
  expression: () => import('./expression.js'),
  pmml: () => import('./pmml.js'),
  report: () => import('./report.js'),
  trees: () => import('./tree-sums.js'),
};
