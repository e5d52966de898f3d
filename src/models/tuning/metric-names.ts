export type Predicted = 'classes' | 'numbers' | 'clusters';

interface MetricFacts {
  readonly judges: Predicted;
  readonly best: 'least' | 'most';
  /** Whether it sets a positive class against the others. */
  readonly ofOneClass?: true;
}

/** The first for each sort of prediction is its default. */
export const METRICS = {
  logloss: { judges: 'classes', best: 'least' },
  acc: { judges: 'classes', best: 'most' },
  wacc: { judges: 'classes', best: 'most' },
  auc: { judges: 'classes', best: 'most', ofOneClass: true },
  prauc: { judges: 'classes', best: 'most', ofOneClass: true },
  brier: { judges: 'classes', best: 'least', ofOneClass: true },
  fmeasure: { judges: 'classes', best: 'most', ofOneClass: true },
  rmse: { judges: 'numbers', best: 'least' },
  mae: { judges: 'numbers', best: 'least' },
  r2: { judges: 'numbers', best: 'most' },
  withinss: { judges: 'clusters', best: 'least' },
  daviesbouldin: { judges: 'clusters', best: 'least' },
} as const satisfies Record<string, MetricFacts>;

export type MetricName = keyof typeof METRICS;

export const METRIC_NAMES = Object.keys(METRICS) as MetricName[];
