import { fMeasure, fpr, ppv, tpr } from './class-rates.js';
import { acc, cerror, wacc } from './classification.js';
import { cmatrixAcc, cmatrixStats, cmatrixWacc, confusionMatrix } from './confusion-matrix.js';
import { mae, mse, rae, rse } from './regression.js';

export const metricRoutines = [
  confusionMatrix,
  cmatrixStats,
  cmatrixAcc,
  cmatrixWacc,
  tpr,
  fpr,
  ppv,
  fMeasure,
  acc,
  wacc,
  cerror,
  mse,
  mae,
  rse,
  rae,
] as const;
