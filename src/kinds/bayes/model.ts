import { type BinLimits, LIMITS_LAYOUT } from '../../analysis/discretisation/bins.js';
import { BIGINT, columnsOf, DOUBLE, VARCHAR } from '../../engines/types.js';
import type { LabelledInput } from '../../models/model-columns.js';
import { COLUMN_USAGE, type TableLayouts } from '../../models/model-tables.js';
import type { LoadedClassifier } from '../../models/positive-class.js';
import type { InputRow } from '../../models/row-values.js';
import type { SupervisedModel } from '../../models/target.js';

export const NAIVE_BAYES = 'Naive Bayes';

/** The most rows in `_MODEL`. */
export const MOST_COUNTS = 1_000_000;

export const BAYES_LAYOUTS: TableLayouts = {
  MODEL: columnsOf({
    ATTRIBUTE: VARCHAR,
    VAL: VARCHAR,
    CLASS: VARCHAR,
    CLASSVALCOUNT: BIGINT,
    ATTRCLASSCOUNT: BIGINT,
    CLASSCOUNT: BIGINT,
    TOTALCOUNT: BIGINT,
  }),
  DISCRANGES: LIMITS_LAYOUT,
  COLUMNS: columnsOf({ ...COLUMN_USAGE, IMPORTANCE: DOUBLE }),
};

export interface BayesInput extends LabelledInput {
  /** Of a continuous input. */
  readonly limits: BinLimits;
  /** For each label or bin, the rows of each class. A bin that holds no row has an empty list. */
  readonly counts: readonly (readonly number[])[];
}

export interface BayesModel extends SupervisedModel {
  readonly classes: readonly string[];
  readonly classCounts: readonly number[];
  readonly inputs: readonly BayesInput[];
  /** Whether every count gains one row. If not, a count of zero is taken as half a row. */
  readonly mEstimation: boolean;
  /** Whether all classes have the same prior. */
  readonly isBalanced: boolean;
}

/** A naive Bayes model as `loadModel` gives it. */
export interface LoadedBayes extends LoadedClassifier {
  readonly name: string;
  readonly algorithm: typeof NAIVE_BAYES;
  /** A class as text. */
  predict(row: InputRow): string;
}

/** Refuses a model that would be too large, before the memory is spent. It is told of each input in turn. */
export type CountBudget = (name: string, counts: number) => void;
