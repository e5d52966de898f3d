// The two algorithms share all their code. Each is a kind of its own because Db2 gives their `_MODEL` different columns.
import type { ModelKind } from '../../models/kind.js';
import type { LinearKeys } from './keys.js';
import { GLM_LAYOUTS, linearSuffixes, REGRESSION_LAYOUTS } from './layouts.js';
import type { LinearModel } from './model.js';
import { toTables } from './store.js';

type LinearKind = ModelKind<LinearModel, LinearKeys>;

const shared: Omit<LinearKind, 'name' | 'algorithms' | 'layouts'> = {
  formatVersion: 1,
  toTables,
  fromTables: async (source) => (await import('./load.js')).fromTables(source),
  training: () => import('./train.js'),
  scoring: () => import('./score.js'),
  printing: () => import('./print.js'),
  expression: () => import('./expression.js'),
  pmml: () => import('./pmml.js'),
  report: () => import('./report.js'),
};

export const linearRegressionKind: LinearKind = {
  ...shared,
  name: 'linear regression',
  algorithms: {
    'Linear Regression': { miningFunction: 'regression', requiredTables: linearSuffixes('Linear Regression') },
  },
  layouts: REGRESSION_LAYOUTS,
};

export const glmKind: LinearKind = {
  ...shared,
  name: 'generalized linear model',
  algorithms: {
    'Generalized Linear Model': {
      miningFunction: 'regression',
      requiredTables: linearSuffixes('Generalized Linear Model'),
    },
  },
  layouts: GLM_LAYOUTS,
};
