import { EspalierError } from '../../base/errors.js';
import type { Value } from '../types.js';

export type QuerySettings = Readonly<Record<string, string>>;

const OVERFLOWS = ['read', 'group_by', 'sort', 'result', 'timeout', 'set', 'join', 'transfer', 'distinct'];

/** An answer is whole, current and exact, or it is an error. These are also ClickHouse's defaults. */
const WHOLE_ANSWERS: QuerySettings = {
  skip_unavailable_shards: '0',
  ...Object.fromEntries(OVERFLOWS.map((limit) => [`${limit}_overflow_mode`, 'throw'])),
  read_overflow_mode_leaf: 'throw',
  limit: '0',
  offset: '0',
  use_query_cache: '0',
  count_distinct_implementation: 'uniqExact',
  empty_result_for_aggregation_by_empty_set: '0',
  extremes: '0',
  date_time_output_format: 'simple',
  describe_compact_output: '0',
  describe_include_subcolumns: '0',
  describe_include_virtual_columns: '0',
};

/** What our own queries rely on, whatever the account's profile says. */
const REQUIRED: QuerySettings = {
  ...WHOLE_ANSWERS,
  precise_float_parsing: '1',
  // Rows are in place when an INSERT returns.
  insert_distributed_sync: '1',
  async_insert: '0',
  // Standard SQL.
  join_use_nulls: '1',
  join_default_strictness: 'ALL',
  distributed_product_mode: 'global',
  cast_keep_nullable: '1',
  // A model is one large expression.
  max_ast_depth: '10000',
  max_parser_depth: '10000',
  max_ast_elements: '50000000',
  max_expanded_ast_elements: '50000000',
};

/** Any replica may get the next query, and must then have all the rows that were written, or else refuse. */
const ON_REPLICAS: QuerySettings = {
  select_sequential_consistency: '1',
  insert_quorum: 'auto',
  insert_quorum_parallel: '0',
  max_insert_threads: '1',
  // A replicated table would take a block of rows that equals an earlier one for a repeat, and leave it out.
  insert_deduplicate: '0',
  deduplicate_insert: 'disable',
  deduplicate_insert_select: 'disable',
};

/** The queries whose answer would be wrong without a setting. Any other query that needs one fails by itself. */
const WRONG_WITHOUT: Readonly<Record<string, RegExp>> = {
  ...Object.fromEntries(Object.keys(WHOLE_ANSWERS).map((name) => [name, /^/])),
  precise_float_parsing: /\btoFloat64OrNull\(/,
  join_use_nulls: /\b(LEFT|RIGHT|FULL) JOIN\b/,
};

const USUAL_QUERY_SIZE = 262_144;
const NAMES = ['readonly', ...Object.keys(REQUIRED), ...Object.keys(ON_REPLICAS)];

export const SETTINGS_QUERY = `SELECT name, value FROM system.settings WHERE name IN ('${NAMES.join("', '")}')`;

/** The settings of an account, and those that we send to make up for them. */
export class AccountProfile {
  private readonly current: ReadonlyMap<string, string>;
  private wanted = REQUIRED;

  /** Takes the rows of `SETTINGS_QUERY`. */
  constructor(rows: readonly Value[][] = []) {
    this.current = new Map(rows.map(([name, value]) => [String(name), String(value)]));
  }

  /** From here on, the connection uses tables that have replicas. */
  expectReplicas(): void {
    this.wanted = { ...REQUIRED, ...ON_REPLICAS };
  }

  /** The settings for a query of ours. A server refuses those that it does not know, so only listed ones are sent. */
  settingsFor(sql: string): QuerySettings {
    const differing = Object.entries(this.wanted).filter(
      ([name, value]) => (this.current.get(name) ?? value) !== value,
    );
    if (!this.isLocked()) return Object.fromEntries(differing);
    const needed = differing.filter(([name]) => WRONG_WITHOUT[name]?.test(sql));
    if (needed.length === 0) return {};
    const list = needed.map(([name, value]) => `${name}=${value}`).join(', ');
    throw new EspalierError(
      'PERMISSION_DENIED',
      `An exact answer needs ${list}, and an account with readonly=1 may not change settings. Put that in its profile, or give it readonly=2.`,
    );
  }

  /** The server sets this much memory aside, so it follows the query. Shards get a rewritten text, which is longer. */
  roomFor(sql: string): QuerySettings {
    const size = 16 * Buffer.byteLength(sql);
    return size > USUAL_QUERY_SIZE && !this.isLocked() ? { max_query_size: String(size) } : {};
  }

  private isLocked(): boolean {
    return this.current.get('readonly') === '1';
  }
}
