import type { Value } from '../types.js';

export type QuerySettings = Readonly<Record<string, string>>;

const OVERFLOWS = ['read', 'group_by', 'sort', 'result', 'timeout', 'set', 'join', 'transfer', 'distinct'];

/** What our own queries rely on, whatever the account's profile says. */
const REQUIRED: QuerySettings = {
  // An answer is whole, current and exact, or it is an error.
  skip_unavailable_shards: '0',
  ...Object.fromEntries(OVERFLOWS.map((limit) => [`${limit}_overflow_mode`, 'throw'])),
  read_overflow_mode_leaf: 'throw',
  limit: '0',
  offset: '0',
  use_query_cache: '0',
  count_distinct_implementation: 'uniqExact',
  precise_float_parsing: '1',
  // Rows are in place when an INSERT returns.
  insert_distributed_sync: '1',
  async_insert: '0',
  // Standard SQL.
  join_use_nulls: '1',
  join_default_strictness: 'ALL',
  distributed_product_mode: 'global',
  empty_result_for_aggregation_by_empty_set: '0',
  cast_keep_nullable: '1',
  extremes: '0',
  date_time_output_format: 'simple',
  // A model is one large expression.
  max_ast_depth: '10000',
  max_parser_depth: '10000',
  max_ast_elements: '50000000',
  max_expanded_ast_elements: '50000000',
};

export const SETTINGS_QUERY = `SELECT name, value FROM system.settings WHERE name IN ('${Object.keys(REQUIRED).join("', '")}')`;

/** A server refuses settings that it does not know, so only those that it listed with another value are sent. */
export function settingsToSend(current: readonly Value[][]): QuerySettings {
  const differing = current.filter(([name, value]) => REQUIRED[String(name)] !== value);
  return Object.fromEntries(differing.map(([name]) => [name, REQUIRED[String(name)]]));
}

const USUAL_QUERY_SIZE = 262_144;

/** The server sets this much memory aside, so it follows the query. Shards get a rewritten text, which is longer. */
export function roomFor(sql: string): QuerySettings {
  const size = 16 * Buffer.byteLength(sql);
  return size > USUAL_QUERY_SIZE ? { max_query_size: String(size) } : {};
}
