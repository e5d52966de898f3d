import { sum } from '../../base/floats.js';
import { labelOrder } from '../../columns/labels.js';
import { type Cell, DOUBLE } from '../../engines/types.js';
import type { ColumnFigures, GroupFigures, GroupMoments } from './figures.js';
import { type ColumnScale, type Gathered, intervalStart, type MeasuredField } from './gather.js';

/** Rows for the three statistics tables, by suffix. */
export type StatisticsRows = Record<'COLUMN_STATISTICS' | 'DISCRETE_STATISTICS' | 'NUMERIC_STATISTICS', Cell[][]>;

/** Describes each group under its id. Deviations are from `whole`, the figures of all the rows. */
export function statisticsRows(
  { fields, frames }: Gathered,
  groups: Iterable<readonly [id: bigint | number, figures: GroupFigures]>,
  whole: GroupFigures,
): StatisticsRows {
  const rows: StatisticsRows = { COLUMN_STATISTICS: [], DISCRETE_STATISTICS: [], NUMERIC_STATISTICS: [] };
  const validInWhole = whole.columns.map(validCount);
  for (const [id, group] of groups) {
    for (const [index, field] of fields.entries()) {
      const figures = group.columns[index];
      const frame = frames.get(field);
      const key = [id, field.column.name];
      const valid = validCount(figures);
      const frequency = (count: number, inWhole = 0): Cell[] => [
        count,
        count / valid,
        count / valid - inWhole / validInWhole[index],
      ];
      const commonest = commonestFirst(field, figures);

      const { moments } = figures;
      const shape =
        frame && moments ? [moments.min, moments.max, ...meanAndVariance(moments, frame)] : [null, null, null, null];
      const counts = field.nominal ? [commonest.length, commonest[0]?.[0] ?? null] : [null, null];
      rows.COLUMN_STATISTICS.push([...key, ...counts, ...shape, valid, group.rows - valid, 0, null]);

      for (const [label, count] of commonest.slice(0, field.kept ?? 0)) {
        rows.DISCRETE_STATISTICS.push([...key, label, ...frequency(count, whole.columns[index].values.get(label))]);
      }
      for (const [interval, inside] of [...figures.intervals].sort(([a], [b]) => a - b)) {
        const inWhole = whole.columns[index].intervals.get(interval)?.count;
        const edges = intervalEdges(frame as ColumnScale, interval, interval + 1 === field.kept);
        rows.NUMERIC_STATISTICS.push([
          ...key,
          ...edges,
          ...frequency(inside.count, inWhole),
          ...meanAndVariance(inside, frame as ColumnScale),
        ]);
      }
    }
  }
  return rows;
}

function validCount({ moments, values }: ColumnFigures): number {
  return moments?.count ?? sum(values.values());
}

function commonestFirst({ column, nominal }: MeasuredField, { values }: ColumnFigures): [string, number][] {
  const compare = labelOrder(nominal ? column.type : DOUBLE);
  return [...values].sort(([a, countA], [b, countB]) => countB - countA || compare(a, b));
}

/** The variance is the sample's, which one value does not have. */
function meanAndVariance({ count, mean, squares, min, max }: GroupMoments, { origin, unit }: ColumnScale): Cell[] {
  const variance = min === max ? 0 : (squares / (count - 1)) * unit * unit;
  return [min === max ? min : (origin / unit + mean) * unit, count > 1 ? variance : null];
}

function intervalEdges(frame: ColumnScale, interval: number, isLast: boolean): Cell[] {
  const from = intervalStart(frame, interval);
  return isLast ? [from, frame.max, 'closedClosed'] : [from, intervalStart(frame, interval + 1), 'closedOpen'];
}
