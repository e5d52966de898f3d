// A distribution that was saved earlier, or elsewhere, may not suit the column as it is now.
import type { Engine } from '../../engine.js';
import { refusalOf } from '../../failures.js';
import type { PlannerColumn } from '../../statistics/entries.js';
import type { StoredColumn } from '../../statistics/index.js';
import { postgresDialect as dialect } from '../dialect.js';
import { literal, type Planned, unusable } from './writers.js';

/** What still means the same for a column of another simple type. */
const PORTABLE = ['most_common_vals', 'most_common_freqs', 'histogram_bounds', 'correlation'];

/** The server trusts these lists to be flat, whole and of matching lengths, and reads past their ends otherwise. */
async function requireSoundLists(engine: Engine, relation: Planned, { distribution }: PlannerColumn): Promise<void> {
  const list = (key: string): string => literal(distribution[key] ?? '{}', 'text[]');
  const whole = ['most_common_vals', 'most_common_freqs', 'histogram_bounds']
    .filter((key) => key in distribution)
    .map(
      (key) => `CASE WHEN array_ndims(${list(key)}) = 1 THEN array_position(${list(key)}, NULL) IS NULL ELSE false END`,
    );
  if (whole.length === 0) return;
  const paired = `cardinality(${list('most_common_vals')}) = cardinality(${list('most_common_freqs')})`;
  const [[isSound]] = await engine.query(`SELECT ${[...whole, paired].join(' AND ')}`);
  if (!isSound) throw unusable(relation);
}

/** Keeps the lists whose values the column's type can read, and a histogram only if it is still in order. */
export async function fitted(
  engine: Engine,
  relation: Planned,
  { name, nativeType, planning }: Pick<StoredColumn, 'name' | 'nativeType' | 'planning'>,
  held: PlannerColumn,
): Promise<PlannerColumn> {
  await requireSoundLists(engine, relation, held);
  const keeps = (part: string): boolean =>
    held.type === nativeType || (!!planning?.isListable && PORTABLE.includes(part));
  const distribution = Object.fromEntries(Object.entries(held.distribution).filter(([part]) => keeps(part)));

  async function fits(list: string, mustAscend: boolean): Promise<boolean> {
    const ascends = `(SELECT bool_and(v <= next ${planning?.collate}) FROM (
      SELECT v, lead(v) OVER (ORDER BY place) AS next FROM unnest(${literal(list, `${nativeType}[]`)}) WITH ORDINALITY AS bounds (v, place)) AS pairs)`;
    let answer = false;
    const check = async (): Promise<void> => {
      const [[found]] = await engine.query(`
        SELECT array_in(${literal(list, 'cstring')}, atttypid, atttypmod) IS NOT NULL AND ${mustAscend ? ascends : 'true'}
        FROM pg_catalog.pg_attribute WHERE attrelid = ${relation.id} AND attname = ${dialect.text(name)}`);
      answer = found === true;
    };
    await refusalOf(engine.atomically(check));
    return answer;
  }

  const { most_common_vals: values, histogram_bounds: bounds } = distribution;
  if (values !== undefined && !(await fits(values, false))) {
    delete distribution.most_common_vals;
    delete distribution.most_common_freqs;
  }
  if (bounds !== undefined && !(await fits(bounds, planning?.isListable ?? false)))
    delete distribution.histogram_bounds;
  return { ...held, type: nativeType, distribution };
}
