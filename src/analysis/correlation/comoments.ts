// Each pair is centred on the means of its own rows in each group, and what rounding leaves of those means is taken
// out of the sums afterwards. Raw products, which some engines' functions use, lose every digit to a large offset.
import { batches } from '../../base/collections.js';
import { clamp } from '../../base/floats.js';
import type { Context, Engine } from '../../engines/engine.js';
import { type RowsInGroups, wherePresent, withTotals } from '../groups.js';

/** A pair takes up to 11 aggregates, and a select list has a limit. */
const PAIRS_PER_QUERY = 100;

/** Numbers in a unit in which no product overflows. */
export interface Scaled {
  readonly sql: string;
  readonly unit: number;
  readonly hasGaps: boolean;
}

export type ScaledPair = readonly [Scaled, Scaled];

/** A figure that is undefined is NaN. */
export interface Association {
  /** The rows that have both values, and a weight above 0. */
  readonly count: number;
  readonly covariance: number;
  readonly correlation: number;
}

/** For each group, an association for each pair. Rows that are not grouped are the one group ''. A weight is above 0 or NULL. */
export async function associationsOf(
  context: Context,
  rows: RowsInGroups,
  pairs: readonly ScaledPair[],
  weight?: Scaled,
): Promise<Map<string, Association[]>> {
  const groups = new Map<string, Association[]>();
  let done = 0;
  for (const batch of batches(pairs, PAIRS_PER_QUERY)) {
    context.progress('measuring pairs', done / pairs.length);
    for (const [group, sums] of await sumsOf(context.engine, rows, batch, weight)) {
      const found = groups.get(group) ?? [];
      found.push(...batch.map((pair, at) => associationFrom(sums[at], pair, weight)));
      groups.set(group, found);
    }
    done += batch.length;
  }
  return groups;
}

/** For each group and pair, the sums that `associationFrom` takes. */
async function sumsOf(
  engine: Engine,
  rows: RowsInGroups,
  pairs: readonly ScaledPair[],
  weight?: Scaled,
): Promise<[string, number[][]][]> {
  // Columns without gaps keep one expression in all their pairs, whose sums are then computed once.
  const operands = pairs.map((pair) => {
    const members = weight ? [...pair, weight] : pair;
    const gapsBeside = (own: Scaled): string[] =>
      members.filter((other) => other !== own && other.hasGaps).map(({ sql }) => sql);
    return members.map((member) => wherePresent(member.sql, gapsBeside(member)));
  });
  const meanOf = (x: string, w?: string): string => (w ? `sum(${w} * ${x}) / sum(${w})` : `avg(${x})`);
  const means = operands.flatMap(([x, y, w]) => [meanOf(x, w), meanOf(y, w)]);
  const { from, group, read } = await withTotals(engine, rows, 'centred', operands.flat(), means);
  const wanted = operands.map(([x, y, w]) => {
    const [dx, dy] = [x, y].map((sql) => `(${read(sql)} - ${read(meanOf(sql, w))})`);
    const total = (...factors: string[]): string => `sum(${(w ? [read(w), ...factors] : factors).join(' * ')})`;
    const count = `count(${read(x)})`;
    const widths = [x, y].map((sql) => `max(${read(sql)}) - min(${read(sql)})`);
    return [count, w ? total() : count, total(dx), total(dy), total(dx, dx), total(dy, dy), total(dx, dy), ...widths];
  });
  const places = new Map([...new Set(wanted.flat())].map((sql, at) => [sql, at]));
  const selected = [...places.keys(), ...(group ? [group] : [])];
  const found = await engine.query(`SELECT ${selected.join(', ')} FROM ${from}${group ? ` GROUP BY ${group}` : ''}`);
  return found.map((cells) => [
    String(cells[places.size] ?? ''),
    wanted.map((sums) => sums.map((sql) => Number(cells[places.get(sql) as number]))),
  ]);
}

/** A row of weight 2 counts as two rows. */
function associationFrom(sums: readonly number[], pair: ScaledPair, weight?: Scaled): Association {
  const [count, total, x, y, xx, yy, xy, xWidth, yWidth] = sums;
  const varies = xWidth > 0 && yWidth > 0;
  const product = varies ? xy - (x * y) / total : 0;
  const freedom = total - 1 / (weight?.unit ?? 1);
  const spread = Math.sqrt((xx - (x * x) / total) * (yy - (y * y) / total));
  return {
    count,
    covariance: freedom > 0 ? (product / freedom) * pair[0].unit * pair[1].unit : Number.NaN,
    correlation: varies ? clamp(product / spread, -1, 1) : Number.NaN,
  };
}
