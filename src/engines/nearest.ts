// Finding each row's nearest centre. Every engine needs its own way to name a value so that it is computed once, and
// to loop over centres, or the SQL would grow with the square of their number.
import { clickHouseNearest } from './clickhouse/nearest.js';
import { duckDbNearest } from './duckdb/nearest.js';
import type { Engine, EngineName } from './engine.js';
import type { NearestQuery, NearestSearch, NearestSql } from './nearest-search.js';
import { postgresNearest } from './postgres/nearest.js';

const BY_ENGINE: Record<EngineName, NearestSql> = {
  duckdb: duckDbNearest,
  postgres: postgresNearest,
  clickhouse: clickHouseNearest,
};

const MOST_SPELLED_CENTRES = 100;
const MOST_SPELLED_TERMS = 1000;

/** A SELECT whose expressions may use the names that the search's layers define, and `NEAREST` and `GAP`. */
export function selectNearest(
  { name, dialect }: Pick<Engine, 'name' | 'dialect'>,
  search: NearestSearch,
  query: NearestQuery,
): string {
  const sql = BY_ENGINE[name];
  const { centres, columns, layers } = search;
  const terms = centres.length * (sql.termsPerCentre?.(search) ?? columns.length);
  const few = centres.length === 1 || (centres.length <= MOST_SPELLED_CENTRES && terms <= MOST_SPELLED_TERMS);
  const found = (few ? sql.spelledOut : sql.looped)(dialect, search);
  const repeats = query.repeat ? [{ [query.repeat.as]: sql.eachUpTo(query.repeat.times) }] : [];
  const all = [{ ...layers[0], ...query.carried }, ...layers.slice(1), ...found, ...repeats];
  return sql.select(all, query, few ? 0 : centres.length * columns.length);
}
