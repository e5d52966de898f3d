// Everything that push-down reads from the engine comes through here.
import type { Precision, TwoPartSum } from '../../../algorithms/ensemble/arithmetic.js';
import { LOSS_CEILING } from '../../../algorithms/ensemble/records.js';
import { NumberBatches, scanQueryInBatches } from '../../../columns/batches.js';
import type { Dialect } from '../../../engines/dialect.js';
import type { Engine } from '../../../engines/engine.js';
import type { Aggregation } from '../../../engines/queries/aggregation.js';
import { aggregateAll } from '../../../engines/queries/totals.js';
import { BIGINT } from '../../../engines/types.js';

/** Hands over each group in order, as its keys and then its aggregates. All must be doubles. `row` is used again. */
export async function forEachGroup(
  engine: Engine,
  aggregation: Aggregation,
  take: (row: Float64Array) => void,
): Promise<void> {
  const columns = [...aggregation.groups, ...aggregation.aggregates].map((sql) => new NumberBatches(sql));
  const row = new Float64Array(columns.length);
  await scanQueryInBatches(engine, engine.dialect.aggregation(aggregation), columns, (count) => {
    for (let at = 0; at < count; at++) {
      for (let column = 0; column < row.length; column++) row[column] = columns[column].values[at];
      take(row);
    }
  });
}

/** `count(*)` as a double. */
export function countSql(dialect: Dialect): string {
  return dialect.toDouble('count(*)', { name: '', type: BIGINT, nativeType: dialect.typeName(BIGINT) });
}

/** The aggregates for a `TwoPartSum`. */
export function twoPartSumSql(dialect: Dialect, scaled: string, { sumScale }: Precision): string[] {
  return [`sum(floor(${scaled}))`, `sum(floor((${scaled} - floor(${scaled})) * ${dialect.double(sumScale)}))`];
}

/** Sums some weighted losses over the rows, as `lossOf` reads them. */
export async function sumLosses(
  engine: Engine,
  from: string,
  losses: readonly string[],
  precision: Precision,
): Promise<TwoPartSum[]> {
  const { dialect } = engine;
  const scale = dialect.double(precision.sumScale / LOSS_CEILING);
  const aggregates = losses.flatMap((loss) => twoPartSumSql(dialect, `(${loss} * ${scale})`, precision));
  const sums = await aggregateAll(engine, from, aggregates);
  return losses.map((_, at) => [Number(sums[2 * at]), Number(sums[2 * at + 1])]);
}
