import type { Ensemble, EnsembleTree } from '../../algorithms/ensemble/ensemble.js';
import { BIGINT, columnsOf, DOUBLE, INTEGER, VARCHAR } from '../../engines/types.js';
import type { LoadedContributions } from '../../models/contributions/one-row.js';
import type { AlgorithmFacts } from '../../models/kind.js';
import type { LabelledInput } from '../../models/model-columns.js';
import { COLUMN_USAGE, type TableLayouts } from '../../models/model-tables.js';
import type { LoadedClassifier } from '../../models/positive-class.js';
import { holdsCodes } from '../../models/readings.js';
import type { InputRow } from '../../models/row-values.js';
import type { SupervisedModel } from '../../models/target.js';

export const ENSEMBLE_LAYOUTS: TableLayouts = {
  MODEL: columnsOf({
    MODELCLASS: VARCHAR,
    NUMTREES: BIGINT,
    NUMNODES: BIGINT,
    DEPTH: INTEGER,
    COMBINE: VARCHAR,
    LINK: VARCHAR,
    BASE: DOUBLE,
  }),
  COLUMNS: columnsOf({ ...COLUMN_USAGE, IMPORTANCE: DOUBLE }),
  NODES: columnsOf({
    TREEID: INTEGER,
    NODEID: INTEGER,
    CLASSID: INTEGER,
    COLUMNNAME: VARCHAR,
    THRESHOLD: DOUBLE,
    VALUESET: VARCHAR,
    LEFTCHILD: INTEGER,
    RIGHTCHILD: INTEGER,
    DEFAULTCHILD: INTEGER,
    SIZE: DOUBLE,
    VALUE: DOUBLE,
  }),
  VALUES: columnsOf({ COLUMNNAME: VARCHAR, VALUE: VARCHAR }),
  HISTORY: columnsOf({ ROUND: INTEGER, TRAINLOSS: DOUBLE, VALIDLOSS: DOUBLE }),
  CLASSES: columnsOf({ CLASSID: INTEGER, CLASS: VARCHAR, BASE: DOUBLE }),
  SHARES: columnsOf({ TREEID: INTEGER, NODEID: INTEGER, CLASSID: INTEGER, SHARE: DOUBLE }),
};

const TABLES = ['MODEL', 'COLUMNS', 'NODES', 'VALUES', 'HISTORY'];

/** By the `mode` of PRINT_MODEL. */
export const PRINTED_TABLES = { history: 'HISTORY' };

export const ENSEMBLE_ALGORITHMS = {
  'Decision Forest': { miningFunction: 'classification', requiredTables: [...TABLES, 'CLASSES', 'SHARES'] },
  'Regression Forest': { miningFunction: 'regression', requiredTables: TABLES },
  'Boosted Decision Trees': { miningFunction: 'classification', requiredTables: [...TABLES, 'CLASSES'] },
  'Boosted Regression Trees': { miningFunction: 'regression', requiredTables: TABLES },
} satisfies Record<string, AlgorithmFacts>;

export type EnsembleAlgorithm = keyof typeof ENSEMBLE_ALGORITHMS;

export const isForest = (algorithm: string): boolean => algorithm.endsWith('Forest');

export function algorithmOfEnsemble({ classes, ensemble }: EnsembleModel): EnsembleAlgorithm {
  if (ensemble.averages) return classes ? 'Decision Forest' : 'Regression Forest';
  return classes ? 'Boosted Decision Trees' : 'Boosted Regression Trees';
}

export interface EnsembleInput extends LabelledInput {
  /** Its share of the gain of all splits. */
  readonly importance: number;
}

/** An ensemble in the units of its target. Its sets hold indexes into the inputs' labels, which are all that training saw. */
export interface EnsembleModel extends SupervisedModel {
  readonly inputs: readonly EnsembleInput[];
  readonly ensemble: Ensemble;
  /** Of an imported model: the library that trained it, and the objective in that library's words. */
  readonly origin?: { readonly library: string; readonly objective: string };
}

/** A forest or a boosted model as `loadModel` gives it. */
export interface LoadedEnsemble extends Partial<LoadedClassifier>, LoadedContributions {
  readonly name: string;
  readonly algorithm: EnsembleAlgorithm;
  /** A class as text, or a number. */
  predict(row: InputRow): string | number;
}

/** The values that a split by a set lists, and whether they go left. It cannot list the side that has all other codes. */
export function listedValues(input: EnsembleInput, members: readonly number[]): { labels: string[]; goLeft: boolean } {
  if (!holdsCodes(input) || members[0] > 0)
    return { labels: members.map((value) => input.labels[value]), goLeft: true };
  const left = new Set(members);
  return { labels: input.labels.filter((_, value) => !left.has(value)), goLeft: false };
}

/** What one node of a forest predicts: a number, or the share of each class. */
export function forestOutcome({ ensemble, classes }: EnsembleModel, { values }: EnsembleTree, node: number): number[] {
  const outcome = ensemble.base.map((base, k) => base + values[node * ensemble.leafWidth + k]);
  return classes?.length === 2 ? [1 - outcome[0], outcome[0]] : outcome;
}
