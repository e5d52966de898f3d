// How far two columns depend on each other, judged from a sample of the rows.
import { labelSql } from '../../../columns/expressions.js';
import type { LabelSink } from '../../../engines/engine.js';
import type { StoredColumn, StoredTable } from '../../../engines/statistics/index.js';
import type { TableColumn } from '../../../engines/types.js';
import type { StatisticsContext } from '../catalog/names.js';
import { LEAST_SAMPLE_ROWS, sampleFor } from './sampling.js';

/** So much of the sample must bear a dependency out for the planner to rely on it. */
const LEAST_DEGREE = 0.9;
/** With fewer pairs of rows that agree in both columns, their number is mostly chance. */
const LEAST_COLLISIONS = 20;

export type SampledRows = ReadonlyMap<StoredColumn, LabelSink>;

export async function sampleRows(
  { engine, tables }: StatisticsContext,
  table: StoredTable,
  columns: readonly StoredColumn[],
  rows: number,
): Promise<SampledRows> {
  const typed = new Map((await engine.catalog.columns(table)).map((column) => [column.name, column]));
  const labels = columns.map(({ name }) => labelSql(engine.dialect, typed.get(name) as TableColumn, ''));
  const from = await tables.rows(table, sampleFor({ rows: LEAST_SAMPLE_ROWS, blocks: false }, rows));
  const room = 2 * LEAST_SAMPLE_ROWS;
  const sinks = columns.map((): LabelSink => ({ codes: new Int32Array(room), labels: [] }));
  const drawn = await engine.scan(`SELECT ${labels.join(', ')} FROM ${from} LIMIT ${room}`, sinks, () => {});
  return new Map(columns.map((column, at) => [column, { ...sinks[at], codes: sinks[at].codes.subarray(0, drawn) }]));
}

export interface Dependence {
  /** For the pair of values in a typical row: its rows, over those that independent columns would give it. */
  readonly lift: number;
  /** Whether one column all but decides the other. */
  readonly isFunctional: boolean;
}

/** A row is left out of the counts that judge it, or else every rare pair would look dependent. */
export function dependenceOf(first: LabelSink, second: LabelSink): Dependence {
  const width = second.labels.length;
  const counts = [first, second].map(({ labels }) => new Float64Array(labels.length));
  const pairs = new Map<number, number>();
  let rows = 0;
  for (const [row, a] of first.codes.entries()) {
    const b = second.codes[row];
    if (a < 0 || b < 0) continue;
    rows++;
    counts[0][a]++;
    counts[1][b]++;
    pairs.set(a * width + b, (pairs.get(a * width + b) ?? 0) + 1);
  }
  let [lift, collisions] = [0, 0];
  const [judged, decided] = [
    [0, 0],
    [0, 0],
  ];
  for (const [pair, count] of pairs) {
    const own = [counts[0][Math.floor(pair / width)], counts[1][pair % width]];
    for (const [side, all] of own.entries()) {
      if (all > 1) judged[side] += count;
      if (all > 1 && all === count) decided[side] += count;
    }
    if (count === 1) continue;
    lift += (count * (count - 1)) / ((own[0] - 1) * (own[1] - 1));
    collisions += (count * (count - 1)) / 2;
  }
  return {
    lift: collisions >= LEAST_COLLISIONS && rows > 0 ? lift : 1,
    isFunctional: decided.some((count, side) => count > LEAST_DEGREE * judged[side]),
  };
}

/** Whether each column decides another of them, or is decided by one. */
export function areFunctional(columns: readonly LabelSink[]): boolean {
  return columns.every((one) => columns.some((other) => other !== one && dependenceOf(one, other).isFunctional));
}
