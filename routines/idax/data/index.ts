import { columnProperties, setColumnProperties } from './column-properties.js';
import { corr, correlation1000Matrix, cov, covariance1000Matrix, covarianceMatrix } from './correlation.js';
import { discretisationRoutines } from './discretisation.js';
import { imputeData } from './impute-data.js';
import { randomSample } from './random-sample.js';
import { splitData } from './split-data.js';
import { stdNorm } from './std-norm.js';
import { dropSummary1000, summary1000 } from './summary1000.js';

export const dataRoutines = [
  summary1000,
  dropSummary1000,
  imputeData,
  splitData,
  randomSample,
  stdNorm,
  corr,
  cov,
  covarianceMatrix,
  correlation1000Matrix,
  covariance1000Matrix,
  ...discretisationRoutines,
  columnProperties,
  setColumnProperties,
] as const;
