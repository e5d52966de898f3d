// The two ways to write the planner's statistics: PostgreSQL 18's functions, and before that the catalogs themselves.

import { batches } from '../../../base/collections.js';
import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../engine.js';
import type { PlannerColumn } from '../../statistics/entries.js';
import type { TableRef } from '../../types.js';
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

/** A table or an index. */
export interface Planned extends TableRef {
  readonly id: string;
}

/** By the column's name. One without a value is to be cleared. */
export type ColumnsToHold = ReadonlyMap<string, PlannerColumn | undefined>;

export interface PlannerWriter {
  /** Rows of -1 mean unknown. They are those of `pages` pages, or else of the pages that it has. */
  rows(relation: Planned, rows: number, pages?: number): Promise<void>;
  /** Replaces all that the planner holds for these columns. */
  columns(relation: Planned, held: ColumnsToHold): Promise<void>;
  /** Makes prepared statements plan again, which a change of column statistics alone does not. */
  replan(table: Planned): Promise<void>;
}

const COLUMNS_PER_STATEMENT = 50;

export const literal = (value: string | number, type: string): string => `${dialect.text(String(value))}::${type}`;
const isPartitioned = (oid: string): string =>
  `(SELECT relkind IN ('p', 'I') FROM pg_catalog.pg_class WHERE oid = ${oid})`;

/** The planner takes reltuples / relpages for a density, and scales it by the real pages. */
function relpages({ id }: Planned, rows: number, pages?: number): string {
  return rows < 0 ? '0' : `(CASE WHEN ${isPartitioned(id)} THEN -1 ELSE ${pages ?? pagesOf(`${id}::oid`)} END)::int4`;
}

export function functionWriter(engine: Engine): PlannerWriter {
  function restore(what: string, { schema, name }: Planned, values: Record<string, string>): string {
    const named = { schemaname: literal(schema, 'text'), relname: literal(name, 'text'), ...values };
    const pairs = Object.entries(named).map(([key, value]) => `'${key}', ${value}`);
    return `pg_catalog.pg_restore_${what}_stats(${pairs.join(', ')})`;
  }
  async function call(relation: Planned, calls: readonly string[]): Promise<void> {
    // A value that it cannot use gets a mere warning.
    if ((await engine.query(`SELECT ${calls.join(', ')}`))[0].includes(false)) throw unusable(relation);
  }
  function columnCalls(relation: Planned, inherited: string, name: string, held: PlannerColumn | undefined): string[] {
    const attname = literal(name, 'text');
    const names = [relation.schema, relation.name].map(dialect.text);
    const clear = `pg_catalog.pg_clear_attribute_stats(${names.join(', ')}, ${attname}, ${inherited})`;
    if (!held) return [clear];
    const distribution = Object.entries(DISTRIBUTION).flatMap(([key, type]) =>
      key in held.distribution ? [[key, literal(held.distribution[key], type)]] : [],
    );
    const values = {
      attname,
      inherited,
      null_frac: literal(held.nullShare, 'float4'),
      avg_width: literal(held.width, 'int4'),
      n_distinct: literal(held.distinct, 'float4'),
      ...Object.fromEntries(distribution),
    };
    return [clear, restore('attribute', relation, values)];
  }
  return {
    rows: (relation, rows, pages) =>
      call(relation, [
        restore('relation', relation, {
          reltuples: literal(rows, 'float4'),
          relpages: relpages(relation, rows, pages),
        }),
      ]),
    async columns(relation, held) {
      const [[inherited]] = await engine.query(`SELECT ${isPartitioned(relation.id)}`);
      for (const batch of batches([...held], COLUMNS_PER_STATEMENT)) {
        await call(
          relation,
          batch.flatMap(([name, column]) => columnCalls(relation, String(inherited), name, column)),
        );
      }
    },
    // The function writes the table's row, and so tells other sessions, only if a value differs.
    async replan(table) {
      const [[visible]] = await engine.query(`SELECT relallvisible FROM pg_catalog.pg_class WHERE oid = ${table.id}`);
      for (const pages of [Number(visible) + 1, Number(visible)]) {
        await call(table, [restore('relation', table, { relallvisible: literal(pages, 'int4') })]);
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

/** The slots that describe the elements of arrays and the bounds of ranges stay as they are. */
function slotsSql({ distribution }: PlannerColumn, kinds: readonly number[]): string {
  const { most_common_vals: values, most_common_freqs: shares, histogram_bounds: bounds, correlation } = distribution;
  const wanted: ((slot: number) => string)[] = [];
  if (values !== undefined) wanted.push((slot) => slotSql(slot, COMMON_VALUES, EQUAL, shares, values));
  if (bounds !== undefined) wanted.push((slot) => slotSql(slot, HISTOGRAM, LESS, undefined, bounds));
  if (correlation !== undefined) wanted.push((slot) => slotSql(slot, CORRELATION, LESS, `{${Number(correlation)}}`));
  const free = SLOTS.filter((slot) => (kinds[slot - 1] ?? 0) <= CORRELATION);
  return free.map((slot, i) => wanted[i]?.(slot) ?? slotSql(slot, 0)).join(', ');
}

export function catalogWriter(engine: Engine): PlannerWriter {
  return {
    async rows(relation, rows, pages) {
      await engine.query(`UPDATE pg_catalog.pg_class
        SET reltuples = ${literal(rows, 'float4')}, relpages = ${relpages(relation, rows, pages)} WHERE oid = ${relation.id}`);
    },
    async columns({ id }, held) {
      const columns = `pg_catalog.pg_attribute AS a WHERE a.attrelid = ${id}`;
      const ofColumn = `starelid = ${id} AND staattnum = a.attnum AND stainherit = ${isPartitioned(id)}`;
      const present = await engine.query(`SELECT a.attname, ARRAY[${SLOTS.map((slot) => `stakind${slot}`)}]
        FROM pg_catalog.pg_statistic, ${columns} AND ${ofColumn}`);
      const kindsOf = new Map(present.map(([name, kinds]) => [String(name), kinds as number[]]));
      const statements = [...held].map(([name, column]) => {
        const itself = `${columns} AND a.attname = ${dialect.text(name)}`;
        if (!column) return `DELETE FROM pg_catalog.pg_statistic USING ${itself} AND ${ofColumn}`;
        const insert = `INSERT INTO pg_catalog.pg_statistic
          SELECT a.attrelid, a.attnum, ${isPartitioned(id)}, ${Array(3 + 3 * SLOTS.length).fill(0)} FROM ${itself};`;
        return `${kindsOf.has(name) ? '' : insert} UPDATE pg_catalog.pg_statistic
          SET stanullfrac = ${column.nullShare}, stawidth = ${column.width}, stadistinct = ${column.distinct},
            ${slotsSql(column, kindsOf.get(name) ?? [])}
          FROM ${itself} AND ${ofColumn}`;
      });
      for (const batch of batches(statements, COLUMNS_PER_STATEMENT)) await engine.query(batch.join(';\n'));
    },
    async replan(table) {
      await engine.query(`UPDATE pg_catalog.pg_class SET reltuples = reltuples WHERE oid = ${table.id}`);
    },
  };
}

export function unusable(relation: TableRef): EspalierError {
  return new EspalierError(
    'INVALID_DATA',
    `PostgreSQL cannot use the histograms or common values given for ${dialect.table(relation)}. Export them again, or set CL1 to NULL in the statistics table.`,
  );
}
