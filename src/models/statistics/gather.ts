import { batches } from '../../base/collections.js';
import { scaleFor } from '../../base/floats.js';
import { type Field, fieldSql } from '../../columns/expressions.js';
import { canonicalLabel } from '../../columns/labels.js';
import type { Dialect } from '../../engines/dialect.js';
import type { Context } from '../../engines/engine.js';
import type { Aggregation } from '../../engines/queries/aggregation.js';
import { aggregateEach } from '../../engines/queries/totals.js';
import type { Value } from '../../engines/types.js';
import { type ColumnFigures, emptyGroup, type GroupFigures, type GroupMoments } from './figures.js';
import { recentred } from './recentre.js';

/** Keeps a query's select list within what every engine takes. */
const COLUMNS_PER_QUERY = 200;
const CELLS_PER_MOMENTS = 5;

/** Rows that each belong to one numbered group, `grp`. */
export type GroupedRows = Pick<Aggregation, 'from' | 'routing' | 'nearest'>;

export interface MeasuredField extends Field {
  /** How many values or intervals to keep. Absent when none are kept. */
  readonly kept?: number;
}

/** Numbers are measured as `(x - origin) / unit`, so that neither a large offset nor a large size costs precision. */
export interface ColumnScale {
  readonly origin: number;
  readonly unit: number;
  readonly max: number;
  /** Set when the column has too many values to keep. */
  readonly intervalWidth?: number;
}

export interface Gathered {
  readonly fields: readonly MeasuredField[];
  /** For each continuous field. */
  readonly frames: ReadonlyMap<MeasuredField, ColumnScale>;
  readonly groups: ReadonlyMap<number, GroupFigures>;
}

/** Measures the fields within each group, in the engine. */
export async function gatherStatistics(
  context: Context,
  rows: GroupedRows,
  fields: readonly MeasuredField[],
): Promise<Gathered> {
  const { engine } = context;
  const { dialect } = engine;
  const frames = await framesOf(
    context,
    rows,
    fields.filter(({ nominal }) => !nominal),
  );
  const groups = new Map<number, GroupFigures>();
  const columnOf = (id: number, index: number): ColumnFigures => (groups.get(id) as GroupFigures).columns[index];

  for (const batch of frames.size > 0 ? batches([...frames], COLUMNS_PER_QUERY) : [[]]) {
    const source = {
      ...rows,
      columns: Object.fromEntries(batch.map(([field], i) => [`v${i}`, fieldSql(dialect, field)])),
      stages: [],
    };
    const aggregates = ['count(*)', ...batch.map(([, frame], i) => momentsSql(dialect, `v${i}`, frame))];
    const found = await engine.query(dialect.aggregation({ ...source, groups: ['grp'], aggregates }));
    for (const [id, count] of found) {
      if (!groups.has(Number(id))) groups.set(Number(id), emptyGroup(fields.length, Number(count)));
    }
    for (const [i, [field, frame]] of batch.entries()) {
      const cells = { source, cell: 'grp', value: measuredSql(dialect, `v${i}`, frame) };
      const byGroup = momentsByCell(found, ([id]) => Number(id), 2 + i * CELLS_PER_MOMENTS);
      const index = fields.indexOf(field);
      for (const [id, moments] of await recentred(engine, cells, byGroup)) columnOf(id, index).moments = moments;
    }
  }

  for (const [index, field] of fields.entries()) {
    if (!field.nominal && !field.kept) continue;
    context.progress('gathering statistics', index / fields.length);
    const frame = frames.get(field);
    const source = { ...rows, columns: { v: fieldSql(dialect, field) }, stages: [{ keep: 'v IS NOT NULL' }] };
    if (!frame?.intervalWidth) {
      const counts = dialect.aggregation({ ...source, groups: ['grp', 'v'], aggregates: ['count(*)'] });
      for (const [id, value, count] of await engine.query(counts)) {
        const label = frame ? String(value) : canonicalLabel(String(value), field.column.type);
        columnOf(Number(id), index).values.set(label, Number(count));
      }
      continue;
    }
    const kept = Number(field.kept);
    const bucketed = {
      ...source,
      stages: [...source.stages, { define: { bucket: intervalSql(dialect, frame, kept) } }],
    };
    const found = await engine.query(
      dialect.aggregation({ ...bucketed, groups: ['grp', 'bucket'], aggregates: [momentsSql(dialect, 'v', frame)] }),
    );
    const cells = { source: bucketed, cell: `grp * ${kept} + bucket`, value: measuredSql(dialect, 'v', frame) };
    const byInterval = momentsByCell(found, ([id, bucket]) => Number(id) * kept + Number(bucket), 2);
    for (const [cell, moments] of await recentred(engine, cells, byInterval)) {
      columnOf(Math.floor(cell / kept), index).intervals.set(cell % kept, moments);
    }
  }
  return { fields, frames, groups };
}

async function framesOf(
  { engine }: Context,
  { from }: GroupedRows,
  fields: readonly MeasuredField[],
): Promise<Map<MeasuredField, ColumnScale>> {
  const ranges = await aggregateEach(engine, from, fields, (field) => {
    const sql = fieldSql(engine.dialect, field);
    return [`min(${sql})`, `max(${sql})`, ...(field.kept ? [`count(DISTINCT ${sql})`] : [])];
  });
  return new Map(
    fields.map((field, at) => {
      const [origin, max, distinct] = ranges[at];
      const intervalWidth = field.kept && distinct > field.kept ? max / field.kept - origin / field.kept : undefined;
      return [field, { origin, max, unit: scaleFor(Math.max(-origin, max)), intervalWidth }];
    }),
  );
}

function measuredSql(dialect: Dialect, value: string, { origin, unit }: ColumnScale): string {
  return `(${value} / ${dialect.double(unit)} - ${dialect.double(origin / unit)})`;
}

function momentsSql(dialect: Dialect, value: string, frame: ColumnScale): string {
  const measured = measuredSql(dialect, value, frame);
  return `count(${value}), min(${value}), max(${value}), avg(${measured}), var_pop(${measured})`;
}

/** The moments that start at column `at` of each row, for the rows that counted any value. */
function momentsByCell(
  rows: readonly Value[][],
  cellOf: (row: Value[]) => number,
  at: number,
): Map<number, GroupMoments> {
  const byCell = new Map<number, GroupMoments>();
  for (const row of rows) {
    const [count, min, max, mean, variance] = row.slice(at, at + CELLS_PER_MOMENTS).map(Number);
    // A variance that is a difference of sums need not cancel exactly.
    if (count > 0) byCell.set(cellOf(row), { count, min, max, mean, squares: min === max ? 0 : variance * count });
  }
  return byCell;
}

/** Where an interval starts. `intervalSql` does the same arithmetic, so a value on an edge is counted where it is shown. */
export function intervalStart({ origin, unit, intervalWidth = 0 }: ColumnScale, interval: number): number {
  return (origin / unit + interval * (intervalWidth / unit)) * unit;
}

function intervalSql(dialect: Dialect, frame: ColumnScale, count: number): string {
  const { origin, unit, intervalWidth = 0 } = frame;
  const width = dialect.double(intervalWidth / unit);
  const nearestEdge = `floor(${measuredSql(dialect, 'v', frame)} / ${width} + 0.5)`;
  const below = `v / ${dialect.double(unit)} < ${dialect.double(origin / unit)} + ${nearestEdge} * ${width}`;
  return `least(${nearestEdge} - CASE WHEN ${below} THEN 1 ELSE 0 END, ${count - 1})`;
}
