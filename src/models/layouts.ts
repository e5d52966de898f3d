// The model tables. Clients read some of them by position, so columns are never reordered.
import { BIGINT, type Column, columnsOf, DOUBLE, INTEGER, SMALLINT, VARCHAR } from '../engines/types.js';

/** Raise it, and add a migration, whenever a stored model would be read differently. */
export const FORMAT_VERSION = 1;

export type Layouts = Readonly<Record<string, readonly Column[]>>;

export const PARAMS_LAYOUT = columnsOf({ NAME: VARCHAR, VALUE: VARCHAR });

/** `group` is the first column: NODEID or CLUSTERID. */
function statisticsLayouts(group: Column): Layouts {
  const frequencies = { COUNT: DOUBLE, RELFREQUENCY: DOUBLE, DEVIATION: DOUBLE };
  const layout = (columns: Parameters<typeof columnsOf>[0]): Column[] => [
    group,
    ...columnsOf({ COLUMNNAME: VARCHAR, ...columns }),
  ];
  return {
    COLUMN_STATISTICS: layout({
      CARDINALITY: BIGINT,
      MODE: VARCHAR,
      MINIMUM: DOUBLE,
      MAXIMUM: DOUBLE,
      MEAN: DOUBLE,
      VARIANCE: DOUBLE,
      VALIDFREQ: BIGINT,
      MISSINGFREQ: BIGINT,
      INVALIDFREQ: BIGINT,
      IMPORTANCE: DOUBLE,
    }),
    DISCRETE_STATISTICS: layout({ VALUE: VARCHAR, ...frequencies }),
    NUMERIC_STATISTICS: layout({
      FROMVALUE: DOUBLE,
      TOVALUE: DOUBLE,
      CLOSURE: VARCHAR,
      ...frequencies,
      MEAN: DOUBLE,
      VARIANCE: DOUBLE,
    }),
  };
}

const COLUMN_USAGE = {
  COLUMNNAME: VARCHAR,
  DATATYPE: VARCHAR,
  OPTYPE: VARCHAR,
  USAGETYPE: VARCHAR,
  COLUMNWEIGHT: DOUBLE,
};
const COLUMN_LIMITS = { OUTLIERTREATMENT: VARCHAR, LOWERLIMIT: DOUBLE, UPPERLIMIT: DOUBLE, CLOSURE: VARCHAR };

const TREE_LAYOUTS: Layouts = {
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

const KMEANS_LAYOUTS: Layouts = {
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

export interface AlgorithmFacts {
  readonly miningFunction: string;
  /** By suffix, every table that such a model can have beside `_PARAMS`. */
  readonly layouts: Layouts;
}

export const ALGORITHMS = {
  'Decision Tree': { miningFunction: 'classification', layouts: TREE_LAYOUTS },
  'Regression Tree': { miningFunction: 'regression', layouts: TREE_LAYOUTS },
  Kmeans: { miningFunction: 'clustering', layouts: KMEANS_LAYOUTS },
} as const satisfies Record<string, AlgorithmFacts>;

export type Algorithm = keyof typeof ALGORITHMS;
