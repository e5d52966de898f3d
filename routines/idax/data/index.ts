import { columnProperties, setColumnProperties } from './column-properties.js';
import { discretisationRoutines } from './discretisation.js';
import { imputeData } from './impute-data.js';
import { splitData } from './split-data.js';
import { stdNorm } from './std-norm.js';
import { dropSummary1000, summary1000 } from './summary1000.js';

export const dataRoutines = [
  summary1000,
  dropSummary1000,
  imputeData,
  splitData,
  stdNorm,
  ...discretisationRoutines,
  columnProperties,
  setColumnProperties,
] as const;
