import { columnProperties } from './column-properties.js';
import { dropSummary1000 } from './drop-summary1000.js';
import { imputeData } from './impute-data.js';
import { setColumnProperties } from './set-column-properties.js';
import { splitData } from './split-data.js';
import { summary1000 } from './summary1000.js';

export const dataRoutines = [
  summary1000,
  dropSummary1000,
  imputeData,
  splitData,
  columnProperties,
  setColumnProperties,
] as const;
