import type { Cluster } from '../../algorithms/kmeans/lloyd.js';
import type { Metric } from '../../algorithms/kmeans/metric.js';
import type { ModelColumn } from '../../models/model-columns.js';

export const TRANSFORMS = ['L', 'N', 'S'] as const;
export type Transform = (typeof TRANSFORMS)[number];

/** Clusters together with the columns that their centres refer to. */
export interface KmeansModel {
  /** Every column of the training table. */
  readonly columns: readonly ModelColumn[];
  /** In the order of the metric's axes and of each centre's values. */
  readonly inputs: readonly ModelColumn[];
  readonly idName: string;
  readonly transform: Transform;
  readonly metric: Metric;
  /** In the order of their ids, which start at 1. */
  readonly clusters: readonly Cluster[];
}
