import { acc } from './acc.js';
import { cerror } from './cerror.js';
import { cmatrixAcc } from './cmatrix-acc.js';
import { cmatrixStats } from './cmatrix-stats.js';
import { cmatrixWacc } from './cmatrix-wacc.js';
import { confusionMatrix } from './confusion-matrix.js';
import { mae } from './mae.js';
import { mse } from './mse.js';
import { rae } from './rae.js';
import { rse } from './rse.js';
import { wacc } from './wacc.js';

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
