import { unquote } from '../../../sql/tokens.js';
import type { Engine } from '../../engine.js';
import type { TableAccess } from '../../statistics/index.js';
import type { PartitionSketches } from '../../statistics/planner.js';
import { arrayText, postgresDialect as dialect } from '../dialect.js';
import { analysedAt, changedRows } from './activity.js';
import { conditionOf, keysOf } from './frequencies.js';
import { pagesOf } from './tables.js';

const STORAGE = { r: 'rows', p: 'partitions', f: 'foreign' } as const;
const BOUND = "('(?:[^']|'')*'|[-\\d.e+]+)";
const RANGE_BOUNDS = new RegExp(`^FOR VALUES FROM \\(${BOUND}\\) TO \\(${BOUND}\\)$`, 's');

export function postgresSketches(engine: Engine, tables: TableAccess): PartitionSketches {
  return {
    async states(table) {
      // Other sessions report their changes late, but the pages that they add show at once.
      const rows = await engine.query(`SELECT pg_stat_clear_snapshot();
        SELECT n.nspname, c.relname, c.oid::text, c.relkind::text,
          ARRAY(SELECT a.relid::oid::text FROM pg_partition_ancestors(c.oid) AS a WHERE a.relid <> c.oid),
          concat_ws(' ', ${changedRows('c.oid')}, c.relfilenode, ${pagesOf('c.oid')}), ${analysedAt('c.oid')}
        FROM pg_partition_tree(${table.id}::oid) AS t JOIN pg_catalog.pg_class AS c ON c.oid = t.relid
        JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace WHERE level > 0 ORDER BY level, 2`);
      return rows.map(([schema, name, id, kind, ancestors, mark, analysed]) => ({
        table: { schema: String(schema), name: String(name) },
        id: String(id),
        ancestors: ancestors as string[],
        storage: STORAGE[kind as keyof typeof STORAGE],
        mark: String(mark),
        analysedAt: analysed === null ? undefined : Number(analysed),
      }));
    },
    async leastHashes(table, key, bits) {
      // Not every type has a hash. Text would do for all, but that of a time depends on the session's zone.
      const isHashable = 'column' in key && key.column.planning?.isListable;
      const row = `ROW(${keysOf(key).join(', ')})`;
      const hash = isHashable ? `hash_record_extended(${row}, 0)` : `hashtextextended(${row}::text COLLATE "C", 0)`;
      const [[json]] = await engine.query(`SELECT json_agg(ARRAY[bucket, least_hash])::text FROM (
        SELECT h & ${2 ** bits - 1} AS bucket, min((h >> ${bits}) & ${2 ** (64 - bits) - 1}) AS least_hash
        FROM (SELECT ${hash} AS h FROM ${await tables.rows(table)} WHERE ${conditionOf(key)} OFFSET 0) AS hashes
        GROUP BY 1) AS buckets`);
      const pairs: [number, number][] = JSON.parse(String(json)) ?? [];
      return new Map(pairs.map(([bucket, least]) => [bucket, least / 2 ** (64 - bits)]));
    },
    async merge({ nativeType, planning }, values) {
      const list = (part: 'text' | 'count' | 'weight', type: string): string =>
        `${dialect.text(arrayText(values.map((value) => value[part])))}::${type}[]`;
      const rows = await engine.query(`SELECT format('%s', v), sum(n), sum(w)
        FROM unnest(${list('text', nativeType)}, ${list('count', 'float8')}, ${list('weight', 'float8')}) AS listed (v, n, w)
        GROUP BY v ORDER BY v ${planning?.collate}`);
      return rows.map(([text, count, weight]) => ({
        text: String(text),
        count: Number(count),
        weight: Number(weight),
      }));
    },
    async partitionKey(partition) {
      const [[columns, bounds]] = await engine.query(`
        SELECT ARRAY(SELECT attname::text FROM pg_catalog.pg_attribute WHERE attrelid = partrelid AND attnum = ANY (partattrs)),
          pg_get_expr(c.relpartbound, c.oid)
        FROM pg_catalog.pg_class AS c JOIN pg_catalog.pg_inherits ON inhrelid = c.oid
        JOIN pg_catalog.pg_partitioned_table ON partrelid = inhparent WHERE c.oid = ${partition.id}`);
      const [, from, to] = RANGE_BOUNDS.exec(String(bounds)) ?? [];
      const bare = (bound: string): string => (bound.startsWith("'") ? unquote(bound) : bound);
      return { columns: columns as string[], bounds: to === undefined ? undefined : [bare(from), bare(to)] };
    },
  };
}
