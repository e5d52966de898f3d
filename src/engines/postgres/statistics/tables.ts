import { EspalierError } from '../../../base/errors.js';
import type { Engine } from '../../engine.js';
import type { StoredColumn, StoredIndex, StoredTable, TableAccess } from '../../statistics/index.js';
import { STORE_NAME } from '../../statistics/store.js';
import type { SchemaRef, TableRef, Value } from '../../types.js';
import { classOf } from '../catalog.js';
import { postgresDialect as dialect } from '../dialect.js';
import { postgresFrequencies } from './frequencies.js';

export const IS_STORE = `c.relkind = 'r' AND c.relname ~ '^${STORE_NAME}(_[0-9]+)?$'`;

/** What follows FROM for the users' tables, as `c`, in their schemas `n`. */
export const USER_TABLES = `pg_catalog.pg_class AS c JOIN pg_catalog.pg_namespace AS n
  ON n.oid = c.relnamespace AND n.nspname !~ '^(pg_|information_schema$|sysstat$)'
  AND c.relkind IN ('r', 'p', 'm') AND NOT (${IS_STORE})`;

/** Keys have the number in them, so that a new column or index does not inherit the figures of a namesake. */
export const COLUMN_KEY = "a.attnum || ' ' || a.attname";
export const INDEX_KEY = "i.oid || ' ' || i.relname";

export const pagesOf = (oid: string): string => `pg_relation_size(${oid}) / current_setting('block_size')::int8`;

/** The number that a list of options gives to one of them, or NULL. */
export const optionIn = (options: string, name: string): string =>
  `(SELECT option_value::float8 FROM pg_options_to_table(${options}) WHERE option_name = '${name}')`;

/** The table and all its partitions. */
export const familyOf = (oid: string): string =>
  `(SELECT ${oid}::oid UNION SELECT relid::oid FROM pg_partition_tree(${oid}::oid))`;

/** A definition that calls on its owner's functions would run them with our role's rights. */
const isSafeToEvaluate = (oid: string, owner: string): string => `
  (pg_get_userbyid(${owner}) = current_user OR NOT EXISTS (
    SELECT FROM pg_catalog.pg_depend WHERE classid = 'pg_class'::regclass AND objid = ${oid}
      AND refclassid IN ('pg_proc'::regclass, 'pg_operator'::regclass, 'pg_type'::regclass)))`;

const ORDERED = /^(float[48]|numeric|date|time|timestamp(tz)?)$/;
/** Other types, such as json, may have no equality. Their text stands in for them. */
const COMPARABLE = /^(bool|uuid|bytea|jsonb|bpchar|interval|timetz|inet|cidr|money|oid|enum)$/;
/** Beside those with a scale, these have a hash and an order that are the server's own. */
const LISTABLE = /^(bool|uuid|text|varchar|bpchar|interval|timetz|inet|cidr|oid|enum)$/;

function describeColumn([columnName, key, nativeType, typeName, length, ...planning]: Value[]): StoredColumn {
  const [position, collation, isDeterministic, target, declaredDistinct] = planning;
  const [name, type] = [String(columnName), String(typeName)];
  const column = dialect.identifier(name);
  const scale = /^int[248]$/.test(type) ? 'integer' : ORDERED.test(type) ? 'other' : undefined;
  // format() goes by the type's output function, where a cast could be anyone's code.
  const text = /^(text|varchar)$/.test(type)
    ? column
    : `CASE WHEN num_nulls(${column}) = 0 THEN format('%s', ${column}) END`;
  const size = /^(text|varchar|bpchar|bytea)$/.test(type) ? 'octet_length' : 'pg_column_size';
  return {
    name,
    key: String(key),
    nativeType: String(nativeType),
    value: scale || COMPARABLE.test(type) ? column : `(${text} COLLATE "C")`,
    width: Number(length) > 0 ? Number(length) : `${size}(${column})`,
    scale,
    planning: {
      position: Number(position),
      isListable: (scale !== undefined || LISTABLE.test(type)) && isDeterministic !== false,
      collate: collation === null ? '' : `COLLATE ${collation}`,
      target: Number(target),
      declaredDistinct: Number(declaredDistinct) || undefined,
    },
  };
}

function describeIndex([
  name,
  key,
  columns,
  expressions,
  where,
  isSafe,
  ancestors,
  pages,
  isBtree,
  isValid,
]: Value[]): StoredIndex {
  const texts = (list: Value): string[] => (list as Value[]).map(String);
  return {
    name: String(name),
    key: String(key),
    columns: texts(columns),
    // The keys of other kinds of index need not have an equality.
    expressions: isSafe && (isBtree || texts(expressions).length === 0) ? texts(expressions) : undefined,
    where: where === null ? undefined : String(where),
    ancestors: texts(ancestors),
    leafPages: Number(pages),
    height: isBtree && pages === 1 ? 1 : undefined,
    isInvalid: !isValid,
  };
}

const refOf = ([schema, name]: Value[]): TableRef => ({ schema: String(schema), name: String(name) });

export function postgresTables(engine: Engine): TableAccess {
  const within = (schema?: SchemaRef): string => (schema ? `n.nspname = ${dialect.text(schema.schema)}` : 'true');

  async function indexesOf(oid: string): Promise<StoredIndex[]> {
    const keys = 'generate_series(0, x.indnkeyatts - 1) AS k';
    const rows = await engine.query(`
      SELECT i.relname, ${INDEX_KEY},
        ARRAY(SELECT attname::text FROM ${keys} JOIN pg_catalog.pg_attribute ON attrelid = x.indrelid AND attnum = x.indkey[k] ORDER BY k),
        ARRAY(SELECT pg_get_indexdef(i.oid, k + 1, false) FROM ${keys} WHERE x.indkey[k] = 0 ORDER BY k),
        pg_get_expr(x.indpred, x.indrelid), ${isSafeToEvaluate('i.oid', 'i.relowner')},
        ARRAY(SELECT relname::text FROM pg_partition_ancestors(i.oid) JOIN pg_catalog.pg_class AS p ON p.oid = relid AND p.oid <> i.oid),
        (SELECT sum(greatest(${pagesOf('member')} - 1, 0)) FROM ${familyOf('i.oid')} AS f (member)),
        i.relam = (SELECT oid FROM pg_catalog.pg_am WHERE amname = 'btree'), x.indisvalid
      FROM pg_catalog.pg_index AS x JOIN pg_catalog.pg_class AS i ON i.oid = x.indexrelid
      WHERE x.indrelid = ${oid} ORDER BY 1`);
    return rows.map(describeIndex);
  }

  const access: TableAccess = {
    async list(schema) {
      const rows = await engine.query(`
        SELECT n.nspname, c.relname, EXISTS (
          SELECT FROM pg_partition_ancestors(c.oid) JOIN pg_catalog.pg_class AS p ON p.oid = relid AND p.oid <> c.oid
          WHERE ${schema ? 'p.relnamespace = n.oid' : 'true'})
        FROM ${USER_TABLES} WHERE ${within(schema)} ORDER BY 1, 2`);
      return rows.map((row) => ({ ...refOf(row), isPartition: row[2] === true }));
    },
    async indexes(schema) {
      const rows = await engine.query(`
        SELECT n.nspname, c.relname, i.relname FROM ${USER_TABLES}
        JOIN pg_catalog.pg_index ON indrelid = c.oid JOIN pg_catalog.pg_class AS i ON i.oid = indexrelid
        WHERE ${within(schema)}`);
      return rows.map((row) => ({ name: String(row[2]), table: refOf(row) }));
    },
    async describe({ schema, name }): Promise<StoredTable> {
      const [[oid, pages, otherOwner] = []] = await engine.query(`
        SELECT c.oid::int8, (SELECT sum(${pagesOf('member')}) FROM ${familyOf('c.oid')} AS f (member)),
          CASE WHEN NOT pg_has_role(c.relowner, 'USAGE') THEN pg_get_userbyid(c.relowner) END
        FROM ${classOf({ schema, name })}`);
      if (!oid) throw new EspalierError('TABLE_NOT_FOUND', `${dialect.table({ schema, name })} has been dropped.`);
      const id = String(oid);
      const partitions = await engine.query(`
        SELECT n.nspname, c.relname FROM ${USER_TABLES}
        JOIN pg_partition_tree(${id}::oid) ON relid = c.oid AND level > 0 ORDER BY level, 2`);
      const columns = await engine.query(`
        SELECT a.attname, ${COLUMN_KEY}, format_type(a.atttypid, a.atttypmod),
          CASE WHEN b.typnamespace = 'pg_catalog'::regnamespace THEN b.typname WHEN t.typtype = 'e' THEN 'enum' END, a.attlen,
          a.attnum, l.oid::regcollation::text, l.collisdeterministic,
          coalesce(nullif(a.attstattarget, -1), current_setting('default_statistics_target')::int4),
          ${optionIn('a.attoptions', partitions.length > 0 ? 'n_distinct_inherited' : 'n_distinct')}
        FROM pg_catalog.pg_attribute AS a JOIN pg_catalog.pg_type AS t ON t.oid = a.atttypid
        JOIN pg_catalog.pg_type AS b ON b.oid = coalesce(nullif(t.typbasetype, 0), t.oid)
        LEFT JOIN pg_catalog.pg_collation AS l ON l.oid = a.attcollation
        WHERE a.attrelid = ${id} AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`);
      return {
        schema,
        name,
        id,
        pages: Number(pages),
        otherOwner: otherOwner === null ? undefined : String(otherOwner),
        columns: columns.map(describeColumn),
        indexes: await indexesOf(id),
        partitions: partitions.map(refOf),
      };
    },
    async rows(table, sample) {
      // This also waits for, and then notices, a TRUNCATE that our snapshot would take for an empty table.
      await engine.catalog.columns(table);
      const [[hidesRows]] = await engine.query(`SELECT row_security_active(${table.id}::oid)`);
      if (hidesRows) {
        throw new EspalierError(
          'PERMISSION_DENIED',
          `Row security hides rows of ${dialect.table(table)} from this role, so its figures would be wrong. Gather as a role with BYPASSRLS.`,
        );
      }
      const all = `${table.partitions.length > 0 ? '' : 'ONLY '}${dialect.table(table)}`;
      if (!sample) return all;
      return `${all} TABLESAMPLE ${sample.blocks ? 'SYSTEM' : 'BERNOULLI'} (${sample.percent}) REPEATABLE (${sample.seed ?? 1})`;
    },
    countDistinct: (value) => `count(DISTINCT ${value})`,
    async frequencies(table, keys, sample) {
      const shape = { columns: table.columns.length, isSample: sample !== undefined };
      return postgresFrequencies(engine, await access.rows(table, sample), keys, shape);
    },
    async strayRows(table) {
      const [[bounds, isSafe]] = await engine.query(`
        SELECT pg_get_partition_constraintdef(${table.id}), bool_and(${isSafeToEvaluate('p.oid', 'p.relowner')})
        FROM pg_partition_ancestors(${table.id}::oid) JOIN pg_catalog.pg_class AS p ON p.oid = relid`);
      if (!isSafe) {
        const message = `The bounds of ${dialect.table(table)} call on functions of its owner. Validate it as that role.`;
        throw new EspalierError('PERMISSION_DENIED', message);
      }
      const [[count]] = await engine.query(
        `SELECT count(*) FROM ONLY ${dialect.table(table)} WHERE (${bounds ?? 'true'}) IS FALSE`,
      );
      return Number(count);
    },
  };
  return access;
}
