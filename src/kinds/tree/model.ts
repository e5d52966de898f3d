import type { GrownTree } from '../../algorithms/tree/growth.js';
import type { TreeNode } from '../../algorithms/tree/tree.js';
import { BIGINT, columnsOf, DOUBLE, INTEGER, SMALLINT, VARCHAR } from '../../engines/types.js';
import type { LoadedContributions } from '../../models/contributions/one-row.js';
import type { AlgorithmFacts } from '../../models/kind.js';
import type { ModelColumn } from '../../models/model-columns.js';
import { COLUMN_LIMITS, COLUMN_USAGE, statisticsLayouts, type TableLayouts } from '../../models/model-tables.js';
import { classByThreshold, type LoadedClassifier, type PositiveClass } from '../../models/positive-class.js';
import type { InputRow } from '../../models/row-values.js';
import type { SupervisedModel } from '../../models/target.js';

export const TREE_LAYOUTS: TableLayouts = {
  MODEL: columnsOf({
    MODELCLASS: VARCHAR,
    MAXSPLIT: INTEGER,
    DEPTH: INTEGER,
    MISSINGVALUESTRATEGY: VARCHAR,
    MISSINGVALUEPENALTY: DOUBLE,
    NUMLEAVES: BIGINT,
    NUMNODES: BIGINT,
  }),
  NODES: columnsOf({
    NODEID: BIGINT,
    NAME: VARCHAR,
    DESCRIPTION: VARCHAR,
    SIZE: DOUBLE,
    RELSIZE: DOUBLE,
    ISLEAF: SMALLINT,
    PARENT: BIGINT,
    CLASS: VARCHAR,
    IMPURITY: DOUBLE,
    DEFAULTCHILD: BIGINT,
  }),
  PREDICATES: columnsOf({ NODEID: BIGINT, COLUMNNAME: VARCHAR, OPERATOR: VARCHAR, VALUE: VARCHAR }),
  COLUMNS: columnsOf({ ...COLUMN_USAGE, IMPORTANCE: DOUBLE, ...COLUMN_LIMITS }),
  CV: columnsOf({ PENALTY: DOUBLE, NUMLEAVES: BIGINT, TRAINERROR: DOUBLE, CVERROR: DOUBLE, CHOSEN: SMALLINT }),
  ...statisticsLayouts({ name: 'NODEID', type: BIGINT }),
};

const TREE_TABLES = ['MODEL', 'NODES', 'PREDICATES', 'COLUMNS'];

export const TREE_ALGORITHMS = {
  'Decision Tree': { miningFunction: 'classification', requiredTables: [...TREE_TABLES, 'DISCRETE_STATISTICS'] },
  'Regression Tree': { miningFunction: 'regression', requiredTables: TREE_TABLES },
} satisfies Record<string, AlgorithmFacts>;

export type TreeAlgorithm = keyof typeof TREE_ALGORITHMS;

export interface TreeInput extends ModelColumn {
  /** What the splits on a nominal input refer to. */
  readonly labels: readonly string[];
}

/** A tree fresh from growth, with the labels that its indexes stand for. */
export interface LabelledTree extends GrownTree {
  readonly classes?: readonly string[];
  /** For each input. */
  readonly labels: readonly (readonly string[])[];
  /** For each input, whether some training row lacks it. */
  readonly hasMissing: readonly boolean[];
}

/** A tree together with the names and labels that its indexes stand for. */
export interface TreeModel extends SupervisedModel {
  readonly root: TreeNode;
  readonly inputs: readonly TreeInput[];
}

/** A tree as `loadModel` gives it. */
export interface LoadedTree extends Partial<LoadedClassifier>, LoadedContributions {
  readonly name: string;
  readonly algorithm: TreeAlgorithm;
  /** A decision tree gives the class as text, and a regression tree a number. */
  predict(row: InputRow): string | number;
}

export function algorithmOfTree({ classes }: TreeModel): TreeAlgorithm {
  return classes ? 'Decision Tree' : 'Regression Tree';
}

/** The class of a node, or its mean, as text. */
export function predictionText({ classes }: TreeModel, { prediction }: TreeNode): string {
  return classes ? classes[prediction] : String(prediction);
}

export function classShare({ classWeights, weight }: TreeNode, k: number): number {
  return (classWeights?.[k] ?? 0) / weight;
}

/** The leaf's own prediction, unless a threshold decides. */
export function predictionAt(leaf: TreeNode, positive?: PositiveClass): number {
  return classByThreshold(positive, (k) => classShare(leaf, k)) ?? leaf.prediction;
}
