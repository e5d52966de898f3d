import type { Distance } from '../../algorithms/kmeans/metric.js';
import { sum } from '../../base/ties.js';
import type { Cell } from '../../engines/types.js';
import { type ModelColumn, usageCells } from '../../models/model-columns.js';
import type { ModelContent } from '../../models/save.js';
import { type StatisticsLevel, statisticsSuffixes } from '../../models/statistics/level.js';
import type { StatisticsRows } from '../../models/statistics/rows.js';
import type { Params } from '../../models/stored-model.js';
import type { KmeansModel } from './model.js';

export function kmeansSuffixes(distance: Distance, level: StatisticsLevel): string[] {
  const correlations = distance === 'mahalanobis' ? ['CORRELATIONS'] : [];
  const statistics = statisticsSuffixes({ ...level, columns: true });
  return ['MODEL', 'CLUSTERS', 'COLUMNS', 'CENTERS', 'SCALES', ...correlations, ...statistics];
}

/** The model as model tables. `statistics` has the rows of the statistics tables. */
export function kmeansContent(model: KmeansModel, params: Params, statistics: Partial<StatisticsRows>): ModelContent {
  const { inputs, clusters, metric } = model;
  const rowCount = sum(clusters.map(({ size }) => size));
  const tables: Record<string, Iterable<Cell[]>> = {
    MODEL: [['center-based', 'distance', metric.distance, clusters.length]],
    CLUSTERS: clusters.map(({ size, withinss }, index) => [
      index + 1,
      String(index + 1),
      null,
      size,
      size / rowCount,
      withinss,
    ]),
    COLUMNS: model.columns.map((column) => columnRow(model, column, 'DISCRETE_STATISTICS' in statistics)),
    CENTERS: centreRows(model),
    SCALES: metric.axes.flatMap(({ nominal, origin, scale }, input) =>
      nominal ? [] : [[inputs[input].name, origin, scale]],
    ),
    ...statistics,
  };
  if (metric.correlations) {
    tables.CORRELATIONS = metric.correlations.flatMap((row, a) =>
      row.slice(0, a).map((correlation, b) => [inputs[a].name, inputs[b].name, correlation]),
    );
  }
  return {
    algorithm: 'Kmeans',
    tables,
    params: new Map(params).set('id', model.idName).set('transform', model.transform),
  };
}

function columnRow({ transform }: KmeansModel, column: ModelColumn, keepsValues: boolean): Cell[] {
  const { usage, nominal } = column;
  const ifActive = (cell: Cell): Cell => (usage === 'active' ? cell : null);
  return [
    ...usageCells(column),
    ifActive(nominal ? null : transform),
    null,
    ifActive(nominal ? 'delta' : 'absDiff'),
    null,
    'asIs',
    null,
    null,
    null,
    ifActive(keepsValues ? 'values' : 'columns'),
  ];
}

function* centreRows({ inputs, clusters }: KmeansModel): Generator<Cell[]> {
  for (const [index, { centre }] of clusters.entries()) {
    for (const [input, value] of centre.entries()) {
      yield [index + 1, inputs[input].name, ...(typeof value === 'number' ? [value, null] : [null, value])];
    }
  }
}
