import { acc, cerror, wacc } from './classification.js';
import { cmatrixAcc, cmatrixStats, cmatrixWacc, confusionMatrix } from './confusion-matrix.js';
import { mae, mse, rae, rse } from './regression.js';

export const metricRoutines = [
  confusionMatrix,
  cmatrixStats,
  cmatrixAcc,
  cmatrixWacc,
  acc,
  wacc,
  cerror,
  mse,
  mae,
  rse,
  rae,
] as const;
