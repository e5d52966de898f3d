import { sum } from '../../base/floats.js';
import type { Cell } from '../../engines/types.js';
import type { FitDetails, ModelTables } from '../../models/kind.js';
import { type ModelColumn, usageCells } from '../../models/model-columns.js';
import type { KmeansModel } from './model.js';

export function toTables(model: KmeansModel, statistics: FitDetails): ModelTables {
  const { inputs, clusters, metric } = model;
  const rowCount = sum(clusters.map(({ size }) => size));
  const tables: Record<string, Iterable<readonly Cell[]>> = {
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
  return { tables, params: new Map(Object.entries({ id: model.idName, transform: model.transform })) };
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
