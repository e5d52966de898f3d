import type { GrownTree } from '../../algorithms/tree/growth.js';
import type { TreeNode } from '../../algorithms/tree/tree.js';
import type { Algorithm } from '../../models/layouts.js';
import type { ModelColumn } from '../../models/model-columns.js';

export type TreeAlgorithm = Extract<Algorithm, 'Decision Tree' | 'Regression Tree'>;

export interface TreeInput extends ModelColumn {
  /** What the splits on a nominal input refer to. */
  readonly labels: readonly string[];
}

/** A tree fresh from growth, with the labels that its indexes stand for. */
export interface LabelledTree extends GrownTree {
  readonly classes?: readonly string[];
  /** For each input. */
  readonly labels: readonly (readonly string[])[];
}

/** A tree together with the names and labels that its indexes stand for. */
export interface TreeModel {
  readonly root: TreeNode;
  /** Every column of the training table. */
  readonly columns: readonly ModelColumn[];
  readonly inputs: readonly TreeInput[];
  readonly idName: string;
  readonly target: ModelColumn;
  /** The target's type as the training engine spelled it. */
  readonly targetType: string;
  /** Absent in a regression tree. */
  readonly classes?: readonly string[];
}

export function algorithmOfTree({ classes }: TreeModel): TreeAlgorithm {
  return classes ? 'Decision Tree' : 'Regression Tree';
}

/** The class of a node, or its mean, as text. */
export function predictionText({ classes }: TreeModel, { prediction }: TreeNode): string {
  return classes ? classes[prediction] : String(prediction);
}
