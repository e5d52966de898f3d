// Db2's tables for the two algorithms, and ours for what scoring needs beside them. Ids count from 1.
import { BIGINT, columnsOf, DOUBLE, INTEGER, VARCHAR } from '../../engines/types.js';
import { COLUMN_USAGE, type TableLayouts } from '../../models/model-tables.js';
import type { LinearAlgorithm } from './model.js';

const OURS = {
  COLUMNS: columnsOf({ ...COLUMN_USAGE, INPUT_ID: INTEGER, MEAN: DOUBLE, STDDEV: DOUBLE }),
  LEVELS: columnsOf({ COLUMNNAME: VARCHAR, LEVEL_ID: INTEGER, LEVEL_NAME: VARCHAR, SHARE: DOUBLE }),
  FIT: columnsOf({ NUMROWS: BIGINT, DF: DOUBLE, DEVIANCE: DOUBLE, PEARSON: DOUBLE, DISPERSION: DOUBLE, R2: DOUBLE }),
};

export const REGRESSION_LAYOUTS: TableLayouts = {
  MODEL: columnsOf({
    VAR_ID: INTEGER,
    VAR_NAME: VARCHAR,
    LEVEL_ID: INTEGER,
    LEVEL_NAME: VARCHAR,
    PREDICTED_ID: INTEGER,
    PREDICTED_NAME: VARCHAR,
    PREDICTED_LEVEL: INTEGER,
    PREDICTED_LEVEL_NAME: VARCHAR,
    VALUE: DOUBLE,
    ST_DEV: DOUBLE,
    TVAL: DOUBLE,
    PVAL: DOUBLE,
  }),
  ...OURS,
  COVARIANCE_MATRIX: columnsOf({ ROW_ID: INTEGER, ROW_NAME: VARCHAR, COL_ID: INTEGER, COL_NAME: VARCHAR, VAL: DOUBLE }),
};

export const GLM_LAYOUTS: TableLayouts = {
  MODEL: columnsOf({
    FAC_ID: INTEGER,
    BETA: DOUBLE,
    STD_ERROR: DOUBLE,
    TEST: DOUBLE,
    P_VALUE: DOUBLE,
    CLASS_ID: INTEGER,
    DF: INTEGER,
  }),
  FACDIC: columnsOf({ FAC_ID: INTEGER, FAC_EXPRESSION: VARCHAR }),
  GLMDIC: columnsOf({ GLM_ID: INTEGER, NAME: VARCHAR, COLROLE: INTEGER }),
  PPMATRIX: columnsOf({ FAC_ID: INTEGER, GLM_ID: INTEGER, POWER: INTEGER, LEVEL: INTEGER }),
  DICTIONARY: columnsOf({
    ATTNUM: INTEGER,
    ATTNAME: VARCHAR,
    DICNAME: VARCHAR,
    LEVELS: INTEGER,
    ATTAVG: DOUBLE,
    ATTSTD: DOUBLE,
    ATTTYPE: VARCHAR,
  }),
  ...OURS,
  CLASSES: columnsOf({ CLASS_ID: INTEGER, CLASS: VARCHAR }),
};

/** The VAR_ID of the intercept in a regression's `_MODEL`. The rows of the diagnostics have lower ones. */
export const INTERCEPT_ID = -1;

/** What Db2 writes in a regression's `_MODEL` for a figure that was not computed. */
export const NOT_COMPUTED = -1;

/** The tables that a model has beside `_PARAMS`. */
export function linearSuffixes(algorithm: LinearAlgorithm, storesCrossProducts = false): string[] {
  const suffixes = Object.keys(algorithm === 'Linear Regression' ? REGRESSION_LAYOUTS : GLM_LAYOUTS);
  return suffixes.filter((suffix) => storesCrossProducts || suffix !== 'COVARIANCE_MATRIX');
}
