import type { FittedCluster } from '../../algorithms/kmeans/lloyd.js';
import type { Metric } from '../../algorithms/kmeans/metric.js';
import { BIGINT, columnsOf, DOUBLE, INTEGER, VARCHAR } from '../../engines/types.js';
import type { AlgorithmFacts, TrainedModel } from '../../models/kind.js';
import type { ModelColumn } from '../../models/model-columns.js';
import { COLUMN_LIMITS, COLUMN_USAGE, statisticsLayouts, type TableLayouts } from '../../models/model-tables.js';
import type { InputRow } from '../../models/row-values.js';

export const KMEANS_LAYOUTS: TableLayouts = {
  MODEL: columnsOf({ MODELCLASS: VARCHAR, COMPARISONTYPE: VARCHAR, COMPARISONMEASURE: VARCHAR, NUMCLUSTERS: INTEGER }),
  CLUSTERS: columnsOf({
    CLUSTERID: INTEGER,
    NAME: VARCHAR,
    DESCRIPTION: VARCHAR,
    SIZE: BIGINT,
    RELSIZE: DOUBLE,
    WITHINSS: DOUBLE,
  }),
  COLUMNS: columnsOf({
    ...COLUMN_USAGE,
    AUTOTRANSFORM: VARCHAR,
    TRANSFORMEDCOLUMN: VARCHAR,
    COMPAREFUNCTION: VARCHAR,
    IMPORTANCE: DOUBLE,
    ...COLUMN_LIMITS,
    STATISTICSTYPE: VARCHAR,
  }),
  CENTERS: columnsOf({ CLUSTERID: INTEGER, COLUMNNAME: VARCHAR, VALUE: DOUBLE, LABEL: VARCHAR }),
  SCALES: columnsOf({ COLUMNNAME: VARCHAR, ORIGIN: DOUBLE, SCALE: DOUBLE }),
  CORRELATIONS: columnsOf({ COLUMNNAME: VARCHAR, OTHERCOLUMN: VARCHAR, CORRELATION: DOUBLE }),
  ...statisticsLayouts({ name: 'CLUSTERID', type: INTEGER }),
};

export const KMEANS_ALGORITHMS = {
  Kmeans: { miningFunction: 'clustering', requiredTables: ['MODEL', 'CLUSTERS', 'COLUMNS', 'CENTERS', 'SCALES'] },
} satisfies Record<string, AlgorithmFacts>;

export const PRINTED_TABLES: Readonly<Record<string, string>> = {
  clusters: 'CLUSTERS',
  centers: 'CENTERS',
  statistics: 'COLUMN_STATISTICS',
};

export const TRANSFORMS = ['L', 'N', 'S'] as const;
export type Transform = (typeof TRANSFORMS)[number];

/** Clusters together with the columns that their centres refer to. */
export interface KmeansModel extends TrainedModel {
  /** Every column of the training table. */
  readonly columns: readonly ModelColumn[];
  /** In the order of the metric's axes and of each centre's values. */
  readonly inputs: readonly ModelColumn[];
  readonly transform: Transform;
  readonly metric: Metric;
  /** In the order of their ids, which start at 1. */
  readonly clusters: readonly FittedCluster[];
}

export interface Membership {
  /** From 1. */
  readonly cluster: number;
  readonly distance: number;
}

/** K-means as `loadModel` gives it. */
export interface LoadedKmeans {
  readonly name: string;
  readonly algorithm: 'Kmeans';
  /** The cluster's id, or null for a row in which every input is missing. */
  predict(row: InputRow): number | null;
  /** The same, with the distance to the cluster's centre. */
  nearest(row: InputRow): Membership | null;
}
