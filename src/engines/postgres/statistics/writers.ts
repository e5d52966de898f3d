// The two ways to write the planner's statistics: PostgreSQL 18's functions, and before that the catalogs themselves.
import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../engine.js';
import type { PlannerColumn } from '../../statistics/entries.js';
import type { StoredTable } from '../../statistics/index.js';
import { postgresDialect as dialect } from '../dialect.js';
import { pagesOf } from './tables.js';

/** The columns of pg_stats that describe a distribution, with their types as arguments. */
export const DISTRIBUTION: Readonly<Record<string, string>> = {
  most_common_vals: 'text',
  most_common_freqs: 'float4[]',
  histogram_bounds: 'text',
  correlation: 'float4',
  most_common_elems: 'text',
  most_common_elem_freqs: 'float4[]',
  elem_count_histogram: 'float4[]',
  range_length_histogram: 'text',
  range_empty_frac: 'float4',
  range_bounds_histogram: 'text',
};

export interface PlannerWriter {
  /** For the table, or its index of that name. Rows of -1 mean unknown. */
  rows(table: StoredTable, name: string, rows: number): Promise<void>;
  /** Replaces all that the planner holds for the column, or clears it. */
  column(table: StoredTable, name: string, held: PlannerColumn | undefined): Promise<void>;
  /** Makes prepared statements plan again, which a change of column statistics alone does not. */
  replan(table: StoredTable): Promise<void>;
}

const literal = (value: string | number, type: string): string => `${dialect.text(String(value))}::${type}`;
const oidOf = ({ schema }: StoredTable, name: string): string => literal(dialect.table({ schema, name }), 'regclass');
const isPartitioned = (oid: string): string =>
  `(SELECT relkind IN ('p', 'I') FROM pg_catalog.pg_class WHERE oid = ${oid})`;

/** The planner takes reltuples / relpages for a density, and scales it by the real pages. So relpages must be real. */
const relpages = (oid: string): string => `(CASE WHEN ${isPartitioned(oid)} THEN -1 ELSE ${pagesOf(oid)} END)::int4`;

export function functionWriter(engine: Engine): PlannerWriter {
  async function restore(
    what: string,
    table: StoredTable,
    name: string,
    values: Record<string, string>,
  ): Promise<void> {
    const named = { schemaname: literal(table.schema, 'text'), relname: literal(name, 'text'), ...values };
    const pairs = Object.entries(named).map(([key, value]) => `'${key}', ${value}`);
    // A value that it cannot use gets a mere warning.
    const [[done]] = await engine.query(`SELECT pg_catalog.pg_restore_${what}_stats(${pairs.join(', ')})`);
    if (!done) throw unusable(table);
  }
  return {
    async rows(table, name, rows) {
      const pages = rows < 0 ? '0' : relpages(oidOf(table, name));
      await restore('relation', table, name, { reltuples: literal(rows, 'float4'), relpages: pages });
    },
    async column(table, name, held) {
      const [attname, inherited] = [literal(name, 'text'), isPartitioned(table.id)];
      const names = [table.schema, table.name].map(dialect.text);
      await engine.query(`SELECT pg_catalog.pg_clear_attribute_stats(${names.join(', ')}, ${attname}, ${inherited})`);
      if (!held) return;
      const distribution = Object.entries(DISTRIBUTION).flatMap(([key, type]) =>
        key in held.distribution ? [[key, literal(held.distribution[key], type)]] : [],
      );
      await restore('attribute', table, table.name, {
        attname,
        inherited,
        null_frac: literal(held.nullShare, 'float4'),
        avg_width: literal(held.width, 'int4'),
        n_distinct: literal(held.distinct, 'float4'),
        ...Object.fromEntries(distribution),
      });
    },
    // The function writes the table's row, and so tells other sessions, only if a value differs.
    async replan(table) {
      const [[visible]] = await engine.query(`SELECT relallvisible FROM pg_catalog.pg_class WHERE oid = ${table.id}`);
      for (const pages of [Number(visible) + 1, Number(visible)]) {
        await restore('relation', table, table.name, { relallvisible: literal(pages, 'int4') });
      }
    },
  };
}

const SLOTS = [1, 2, 3, 4, 5];
const [COMMON_VALUES, HISTOGRAM, CORRELATION] = [1, 2, 3];
const [LESS, EQUAL] = [1, 3];

/** The operator of that strategy that ANALYZE would use for the column `a`. */
const operatorOf = (strategy: number): string => `coalesce((
  WITH RECURSIVE base AS (
    SELECT * FROM pg_catalog.pg_type WHERE oid = a.atttypid
    UNION ALL SELECT t.* FROM pg_catalog.pg_type AS t JOIN base ON t.oid = base.typbasetype)
  SELECT amopopr FROM base, pg_catalog.pg_opclass AS class
  JOIN pg_catalog.pg_am AS am ON am.oid = opcmethod AND amname = 'btree' AND opcdefault
  JOIN pg_catalog.pg_type AS input ON input.oid = opcintype
  JOIN pg_catalog.pg_amop ON amopfamily = opcfamily AND amoplefttype = opcintype AND amoprighttype = opcintype
  WHERE amopstrategy = ${strategy} AND base.typbasetype = 0 AND (opcintype = base.oid
    OR input.typname = CASE base.typcategory WHEN 'A' THEN 'anyarray' WHEN 'E' THEN 'anyenum' WHEN 'C' THEN 'record' END
    OR EXISTS (SELECT FROM pg_catalog.pg_cast WHERE castsource = base.oid AND casttarget = opcintype AND castmethod = 'b' AND castcontext = 'i'))
  ORDER BY opcintype = base.oid DESC, input.typispreferred DESC LIMIT 1), 0)`;

function slotSql(slot: number, kind: number, strategy?: number, numbers?: string, values?: string): string {
  const array = values === undefined ? 'NULL' : `array_in(${literal(values, 'cstring')}, a.atttypid, a.atttypmod)`;
  return `stakind${slot} = ${kind}, staop${slot} = ${strategy ? operatorOf(strategy) : 0},
    stacoll${slot} = ${strategy ? 'a.attcollation' : 0},
    stanumbers${slot} = ${numbers === undefined ? 'NULL' : literal(numbers, 'float4[]')}, stavalues${slot} = ${array}`;
}

/** It leaves the slots that describe the elements of arrays and the bounds of ranges as they are. */
export function catalogWriter(engine: Engine): PlannerWriter {
  return {
    async rows(table, name, rows) {
      const oid = oidOf(table, name);
      await engine.query(`UPDATE pg_catalog.pg_class
        SET reltuples = ${literal(rows, 'float4')}, relpages = ${rows < 0 ? 0 : relpages(oid)} WHERE oid = ${oid}`);
    },
    async column(table, name, held) {
      const inherited = isPartitioned(table.id);
      const column = `pg_catalog.pg_attribute AS a WHERE a.attrelid = ${table.id} AND a.attname = ${dialect.text(name)}`;
      const itsRow = `${column} AND starelid = a.attrelid AND staattnum = a.attnum AND stainherit = ${inherited}`;
      if (!held) return void (await engine.query(`DELETE FROM pg_catalog.pg_statistic USING ${itsRow}`));
      await engine.query(`INSERT INTO pg_catalog.pg_statistic
        SELECT a.attrelid, a.attnum, ${inherited}, ${Array(3 + 3 * SLOTS.length).fill(0)} FROM ${column}
        AND NOT EXISTS (SELECT FROM pg_catalog.pg_statistic, ${itsRow})`);
      const [kinds] = await engine.query(
        `SELECT ${SLOTS.map((slot) => `stakind${slot}`)} FROM pg_catalog.pg_statistic, ${itsRow}`,
      );
      const {
        most_common_vals: values,
        most_common_freqs: shares,
        histogram_bounds: bounds,
        correlation,
      } = held.distribution;
      const wanted: ((slot: number) => string)[] = [];
      if (values !== undefined) wanted.push((slot) => slotSql(slot, COMMON_VALUES, EQUAL, shares, values));
      if (bounds !== undefined) wanted.push((slot) => slotSql(slot, HISTOGRAM, LESS, undefined, bounds));
      if (correlation !== undefined)
        wanted.push((slot) => slotSql(slot, CORRELATION, LESS, `{${Number(correlation)}}`));
      const free = SLOTS.filter((slot) => Number(kinds[slot - 1]) <= CORRELATION);
      await engine.query(`UPDATE pg_catalog.pg_statistic
        SET stanullfrac = ${held.nullShare}, stawidth = ${held.width}, stadistinct = ${held.distinct},
          ${free.map((slot, i) => wanted[i]?.(slot) ?? slotSql(slot, 0)).join(', ')}
        FROM ${itsRow}`);
    },
    async replan(table) {
      await engine.query(`UPDATE pg_catalog.pg_class SET reltuples = reltuples WHERE oid = ${table.id}`);
    },
  };
}

/** The server trusts these lists to be flat, whole and of matching lengths, and reads past their ends otherwise. */
export async function requireSoundLists(
  engine: Engine,
  table: StoredTable,
  { distribution }: PlannerColumn,
): Promise<void> {
  const list = (key: string): string => literal(distribution[key] ?? '{}', 'text[]');
  const whole = ['most_common_vals', 'most_common_freqs', 'histogram_bounds']
    .filter((key) => key in distribution)
    .map(
      (key) => `CASE WHEN array_ndims(${list(key)}) = 1 THEN array_position(${list(key)}, NULL) IS NULL ELSE false END`,
    );
  if (whole.length === 0) return;
  const paired = `cardinality(${list('most_common_vals')}) = cardinality(${list('most_common_freqs')})`;
  const [[isSound]] = await engine.query(`SELECT ${[...whole, paired].join(' AND ')}`);
  if (!isSound) throw unusable(table);
}

function unusable(table: StoredTable): EspalierError {
  return new EspalierError(
    'INVALID_DATA',
    `PostgreSQL cannot use the histograms or common values given for ${dialect.table(table)}. Export them again, or set CL1 to NULL in the statistics table.`,
  );
}
