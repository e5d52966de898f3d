// Two ways to get a sample's columns as histograms take them. Neither gives more than `most` rows.
import { batches } from '../../base/collections.js';
import { fieldSql } from '../../columns/expressions.js';
import { canonicalLabel } from '../../columns/labels.js';
import type { Engine } from '../../engines/engine.js';
import type { WatchedInput } from './input-reader.js';
import type { WatchedModel } from './watched-model.js';

const INPUTS_PER_QUERY = 50;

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
