// The sample of the training rows that a profile counts. It depends on their ids alone.
import { batches } from '../../base/collections.js';
import { fieldSql, idText, keySql } from '../../columns/expressions.js';
import { canonicalLabel } from '../../columns/labels.js';
import type { CountedRows } from '../../columns/read.js';
import { columnSql } from '../../columns/tables.js';
import { type Dialect, sortKey } from '../../engines/dialect.js';
import type { Engine } from '../../engines/engine.js';
import { BIGINT, type TableColumn } from '../../engines/types.js';
import { narrowed } from '../../sql/rewrite.js';
import type { WatchedInput } from './input-reader.js';
import type { WatchedModel } from './watched-model.js';

/** Chance then adds about 0.002 to a PSI, of which 0.1 is the least that counts. */
export const SAMPLE_ROWS = 4000;
const INPUTS_PER_QUERY = 50;
const PRIME = 2 ** 31 - 1;
/** The prime over the golden ratio, whose multiples spread consecutive ids most evenly. */
const GOLDEN_STEP = 1_327_217_885;

/** `read` gives columns as histograms take them, of no more than `most` rows. */
export async function sampleOf(
  dialect: Dialect,
  inputs: readonly WatchedInput[],
  id: TableColumn,
  { from, count }: CountedRows,
  read: (from: string, most: number) => Promise<Float64Array[]>,
): Promise<Float64Array[]> {
  if (count <= SAMPLE_ROWS) return read(from, count);
  const room = 2 * SAMPLE_ROWS;
  const drawn = await read(narrowed(from, [isDrawn(dialect, id, SAMPLE_ROWS / count)]), room);
  if (drawn[0].length > SAMPLE_ROWS / 2 && drawn[0].length < room) return drawn;
  // The ids defeat the quick hash, as multiples of its prime would.
  const order = `${dialect.draw(idText(dialect, id))}, ${sortKey(dialect, keySql(dialect, id), id)}`;
  const columns = inputs.map(({ column }) => columnSql(dialect, column));
  return read(`(SELECT ${columns.join(', ')} FROM ${from} ORDER BY ${order} LIMIT ${SAMPLE_ROWS}) AS t`, SAMPLE_ROWS);
}

/** A condition that about this share of the ids meet. Whole numbers are spared MD5, which is many times slower. */
function isDrawn(dialect: Dialect, id: TableColumn, share: number): string {
  if (id.type.kind !== 'integer') return `${dialect.draw(idText(dialect, id))} < ${dialect.double(share)}`;
  const small = `CAST(${keySql(dialect, id)} % ${PRIME} AS ${dialect.typeName(BIGINT)})`;
  return `abs(${small} * ${GOLDEN_STEP} % ${PRIME}) < ${Math.ceil(share * PRIME)}`;
}

/** The inputs and then the prediction, by one query. */
export async function fetchRows(
  engine: Engine,
  watched: WatchedModel,
  inputs: readonly WatchedInput[],
  from: string,
  most: number,
): Promise<Float64Array[]> {
  const columns = Array.from({ length: inputs.length + 1 }, () => new Float64Array(most));
  let filled = 0;
  const take = (batch: Float64Array[]): void => {
    for (const [at, values] of batch.entries()) columns[at].set(values, filled);
    filled += batch[0].length;
  };
  await watched.scan(engine, inputs, from, take, most);
  return columns.map((column) => column.subarray(0, filled));
}

/** The inputs alone, each in an order of its own, from how many rows have each value. No row leaves the engine. */
export async function countValues(
  engine: Engine,
  inputs: readonly WatchedInput[],
  from: string,
  most: number,
): Promise<Float64Array[]> {
  const { dialect } = engine;
  const rows = Number((await engine.query(`SELECT count(*) FROM ${from}`))[0][0]);
  const columns = new Map(inputs.map((input) => [input, new Float64Array(Math.min(rows, most)).fill(Number.NaN)]));
  if (rows > most) return [...columns.values()];
  const alike = [true, false].map((nominal) => inputs.filter((input) => input.nominal === nominal));
  for (const some of alike.flatMap((ofType) => [...batches(ofType, INPUTS_PER_QUERY)])) {
    const named = Object.fromEntries(some.map((input, at) => [`espalier_input${at}`, fieldSql(dialect, input)]));
    const spread = { espalier_place: some.map((_, at) => dialect.double(at)), espalier_value: Object.keys(named) };
    const stages = [{ spread }, { keep: 'espalier_value IS NOT NULL' }];
    const counts = { from, columns: named, stages, groups: Object.keys(spread), aggregates: ['count(*)'] };
    const indexes = some.map(({ values }) => new Map(values.map((value, index) => [value, index])));
    const filled = some.map(() => 0);
    for (const [place, value, count] of await engine.query(dialect.aggregation(counts))) {
      const at = Number(place);
      const { nominal, column } = some[at];
      const cell = nominal ? (indexes[at].get(canonicalLabel(String(value), column.type)) ?? -1) : Number(value);
      columns.get(some[at])?.fill(cell, filled[at], filled[at] + Number(count));
      filled[at] += Number(count);
    }
  }
  return [...columns.values()];
}
