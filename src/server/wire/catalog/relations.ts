// DuckDB's own pg_catalog lacks relations and columns, and its OIDs do not join. These queries stand in for it.
// Those whose names start with `_` are ours alone, as are their columns, so a client's names never resolve to them.
import { CATALOG_SCHEMA_OID, TYPE_LIST, typeOidOf } from './types.js';

export const PG_CLASS_OID = 1259;
const OWNER_OID = 10;
const ART_OID = 1;

const HERE = "database_name IN (current_database(), 'temp')";
const VISIBLE = 'in_search_path(database_name, schema_name)';
const NO_TEXTS = 'NULL::VARCHAR[]';

/** A relation with no rows, for a feature that DuckDB lacks. Columns are BIGINT unless a type follows the name. */
function none(columns: string): string {
  const nulls = columns.split(/,\s*/).map((column) => {
    const [name, type = 'BIGINT'] = column.split(' ');
    return `NULL::${type} AS ${name}`;
  });
  return `SELECT ${nulls.join(', ')} WHERE false`;
}

/** These rows, with NULL in the further columns of DuckDB's own relation. */
const widened = (name: string, select: string): string =>
  `${select} UNION ALL BY NAME (FROM system.pg_catalog.${name} LIMIT 0)`;

/** A name as PostgreSQL writes it in a definition. */
export const quotedIfNeeded = (name: string): string =>
  `CASE WHEN regexp_full_match(${name}, '[a-z_][a-z0-9_]*') THEN ${name} ELSE '"' || replace(${name}, '"', '""') || '"' END`;

const nameList = (names: string): string => `array_to_string([${quotedIfNeeded('n')} FOR n IN ${names}], ', ')`;

/** Each may use those before it. */
export const RELATIONS: Readonly<Record<string, string>> = {
  _pg_types: TYPE_LIST,
  _pg_columns: `SELECT *, ${typeOidOf('data_type')} AS type_oid,
      CASE WHEN prefix(data_type, 'DECIMAL(') AND type_oid <> 114 THEN 4 + regexp_extract(data_type, ',(\\d+)', 1)::INTEGER
        + 65536 * regexp_extract(data_type, '\\d+')::INTEGER ELSE -1 END AS modifier
    FROM duckdb_columns() WHERE ${HERE} AND NOT internal`,
  _pg_column_lists: `SELECT table_oid, list(column_name ORDER BY column_index) AS names,
      list(lower(column_name) ORDER BY column_index) AS folded
    FROM duckdb_columns() WHERE ${HERE} AND NOT internal GROUP BY table_oid`,
  // DuckDB gives a constraint no OID. The one made here is also that of the index behind a key.
  _pg_keys: `SELECT *, 1000000000 + 1000 * table_oid + row_number() OVER (PARTITION BY table_oid ORDER BY constraint_index) AS key_oid,
      lower(constraint_type[1]) AS kind, [position + 1 FOR position IN constraint_column_indexes] AS positions
    FROM duckdb_constraints() WHERE ${HERE} AND constraint_type <> 'NOT NULL'`,
  _pg_constraints: `SELECT k.key_oid AS _constraint, k.table_oid AS _table, k.schema_oid AS _schema, k.kind AS _kind,
      k.constraint_name AS _name, k.positions AS _positions, target.table_oid AS _target, target.positions AS _target_positions,
      CASE WHEN k.kind IN ('p', 'u') THEN k.key_oid ELSE target.key_oid END AS _index,
      CASE k.kind WHEN 'c' THEN 'CHECK (' || k.expression || ')'
        ELSE k.constraint_type || ' (' || ${nameList('k.constraint_column_names')} || ')' END
      || CASE k.kind WHEN 'f' THEN ' REFERENCES '
        || CASE WHEN in_search_path(k.database_name, k.schema_name) THEN '' ELSE ${quotedIfNeeded('k.schema_name')} || '.' END
        || ${quotedIfNeeded('target.table_name')} || '(' || ${nameList('target.constraint_column_names')} || ')' ELSE '' END AS _definition
    FROM _pg_keys k LEFT JOIN _pg_keys target ON target.kind IN ('p', 'u') AND target.schema_oid = k.schema_oid
      AND lower(target.table_name) = lower(k.referenced_table)
      AND lower(target.constraint_column_names::VARCHAR) = lower(k.referenced_column_names::VARCHAR)
    QUALIFY row_number() OVER (PARTITION BY k.key_oid ORDER BY target.kind) = 1`,
  _pg_indexes: `SELECT key_oid AS _index, table_oid AS _table, schema_oid AS _schema, schema_name AS _schema_name,
      constraint_name AS _name, true AS _unique, kind = 'p' AS _primary, positions AS _positions,
      [${quotedIfNeeded('n')} FOR n IN constraint_column_names] AS _parts, table_name AS _table_name,
      database_name AS _database, NULL AS _comment
    FROM _pg_keys WHERE kind IN ('p', 'u')
    UNION ALL SELECT index_oid, table_oid, schema_oid, schema_name, index_name, is_unique, false, positions,
      [CASE WHEN positions[i] > 0 THEN ${quotedIfNeeded('names[positions[i]]')} ELSE parts[i] END FOR i IN generate_series(1, len(parts))],
      table_name, database_name, comment
    FROM (SELECT *, TRY_CAST(expressions AS VARCHAR[]) AS parts,
        [coalesce(list_position(folded, lower(replace(regexp_replace(part, '^"(.*)"$', '\\1'), '""', '"'))), 0) FOR part IN parts] AS positions
      FROM duckdb_indexes() JOIN _pg_column_lists USING (table_oid))`,
  _pg_relations: `SELECT table_oid AS _relation, table_name AS _name, schema_oid AS _schema, schema_name AS _schema_name,
      'r' AS _kind, temporary AS _temporary, ${VISIBLE} AS _visible, comment AS _comment, estimated_size AS _rows,
      column_count AS _columns, index_count > 0 AS _indexed, check_constraint_count AS _checks, sql AS _sql
    FROM duckdb_tables() WHERE ${HERE}
    UNION ALL SELECT view_oid, view_name, schema_oid, schema_name, 'v', temporary, ${VISIBLE}, comment, 0, column_count, false, 0, sql
    FROM duckdb_views() WHERE ${HERE} AND NOT internal
    UNION ALL SELECT sequence_oid, sequence_name, schema_oid, schema_name, 'S', temporary, ${VISIBLE}, comment, 0, 0, false, 0, sql
    FROM duckdb_sequences() WHERE ${HERE}
    UNION ALL SELECT _index, _name, _schema, _schema_name, 'i', _database = 'temp', in_search_path(_database, _schema_name),
      _comment, 0, len(_parts), false, 0, NULL FROM _pg_indexes`,
  pg_namespace: `SELECT oid, CASE database_name WHEN 'temp' THEN 'pg_temp_1' ELSE schema_name END AS nspname,
      ${OWNER_OID} AS nspowner, ${NO_TEXTS} AS nspacl FROM duckdb_schemas() WHERE ${HERE}
    UNION ALL SELECT ${CATALOG_SCHEMA_OID}, 'pg_catalog', ${OWNER_OID}, NULL`,
  pg_class: `SELECT _relation AS oid, _name AS relname, _schema AS relnamespace, 0 AS reltype, 0 AS reloftype,
      ${OWNER_OID} AS relowner, CASE _kind WHEN 'i' THEN ${ART_OID} ELSE 0 END AS relam, 0 AS relfilenode, 0 AS reltablespace,
      0 AS relpages, _rows::REAL AS reltuples, 0 AS relallvisible, 0 AS reltoastrelid, 0 AS reltoastidxid,
      _indexed AS relhasindex, false AS relisshared, CASE WHEN _temporary THEN 't' ELSE 'p' END AS relpersistence,
      _kind AS relkind, _columns AS relnatts, _checks AS relchecks, false AS relhasoids,
      _relation IN (SELECT _table FROM _pg_indexes WHERE _primary) AS relhaspkey, false AS relhasrules,
      -- PostgreSQL keeps foreign keys with triggers, and psql looks for them only where there are some.
      _relation IN (SELECT unnest([_table, _target]) FROM _pg_constraints WHERE _kind = 'f') AS relhastriggers,
      false AS relhassubclass, false AS relrowsecurity, false AS relforcerowsecurity, true AS relispopulated,
      'd' AS relreplident, false AS relispartition, 0 AS relrewrite, 0 AS relfrozenxid, 0 AS relminmxid,
      ${NO_TEXTS} AS relacl, ${NO_TEXTS} AS reloptions, NULL::VARCHAR AS relpartbound
    FROM _pg_relations`,
  pg_attribute: `SELECT owner AS attrelid, name AS attname, coalesce(type_oid, 25) AS atttypid, -1 AS attstattarget,
      _size AS attlen, position::SMALLINT AS attnum, (_element > 0)::INTEGER AS attndims, -1 AS attcacheoff,
      coalesce(modifier, -1) AS atttypmod, _size IN (1, 2, 4, 8) AS attbyval, 'p' AS attstorage, 'i' AS attalign,
      required AS attnotnull, has_default AS atthasdef, false AS atthasmissing, '' AS attidentity, '' AS attgenerated,
      false AS attisdropped, true AS attislocal, 0 AS attinhcount, 0 AS attcollation, '' AS attcompression,
      ${NO_TEXTS} AS attacl, ${NO_TEXTS} AS attoptions, ${NO_TEXTS} AS attfdwoptions, ${NO_TEXTS} AS attmissingval
    FROM (SELECT table_oid AS owner, column_name AS name, column_index AS position, type_oid, modifier,
        NOT is_nullable AS required, column_default IS NOT NULL AS has_default FROM _pg_columns
      UNION ALL SELECT _index, coalesce(column_name, 'expr'), place, type_oid, modifier, false, false
      FROM (SELECT _index, _table, unnest(_positions) AS position, generate_subscripts(_positions, 1) AS place FROM _pg_indexes)
      LEFT JOIN _pg_columns ON table_oid = _table AND column_index = position)
    LEFT JOIN _pg_types ON _type = type_oid`,
  pg_attrdef: `SELECT column_index AS oid, table_oid AS adrelid, column_index AS adnum, column_default AS adbin
    FROM _pg_columns WHERE column_default IS NOT NULL`,
  pg_type: widened(
    'pg_type',
    `SELECT _type AS oid, _name AS typname, ${CATALOG_SCHEMA_OID} AS typnamespace, ${OWNER_OID} AS typowner, _size AS typlen,
      'b' AS typtype, _category AS typcategory, true AS typisdefined, ',' AS typdelim, 0 AS typrelid, _element AS typelem,
      _array AS typarray, _input AS typinput, 'p' AS typstorage, false AS typnotnull, 0 AS typbasetype, -1 AS typtypmod,
      0 AS typndims, 0 AS typcollation FROM _pg_types
    UNION ALL BY NAME SELECT type_oid AS oid, type_name AS typname, schema_oid AS typnamespace, 'e' AS typtype,
      'E' AS typcategory, 0 AS typrelid, 0 AS typelem, 0 AS typarray, 'enum_in' AS typinput
    FROM duckdb_types() WHERE ${HERE} AND NOT internal AND logical_type = 'ENUM'`,
  ),
  pg_index: `SELECT _index AS indexrelid, _table AS indrelid, len(_parts) AS indnatts, len(_parts) AS indnkeyatts,
      _unique AS indisunique, false AS indnullsnotdistinct, _primary AS indisprimary, false AS indisexclusion,
      true AS indimmediate, false AS indisclustered, true AS indisvalid, false AS indcheckxmin, true AS indisready,
      true AS indislive, false AS indisreplident, _positions AS indkey, [0 FOR p IN _parts] AS indcollation,
      [0 FOR p IN _parts] AS indclass, trim(repeat('0 ', len(_parts))) AS indoption, NULL::VARCHAR AS indexprs,
      NULL::VARCHAR AS indpred
    FROM _pg_indexes`,
  pg_constraint: `SELECT _constraint AS oid, _name AS conname, _schema AS connamespace, _kind AS contype,
      false AS condeferrable, false AS condeferred, true AS convalidated, _table AS conrelid, 0 AS contypid,
      coalesce(_index, 0) AS conindid, 0 AS conparentid, coalesce(_target, 0) AS confrelid, 'a' AS confupdtype,
      'a' AS confdeltype, 's' AS confmatchtype, true AS conislocal, 0 AS coninhcount, false AS connoinherit,
      _positions AS conkey, _target_positions AS confkey, NULL AS conpfeqop, NULL AS conppeqop, NULL AS conffeqop,
      NULL AS conexclop, CASE _kind WHEN 'c' THEN _definition[8:-2] END AS conbin
    FROM _pg_constraints`,
  pg_description: `SELECT _relation AS objoid, ${PG_CLASS_OID} AS classoid, 0 AS objsubid, _comment AS description
    FROM _pg_relations WHERE _comment IS NOT NULL
    UNION ALL SELECT table_oid, ${PG_CLASS_OID}, column_index, comment FROM _pg_columns WHERE comment IS NOT NULL`,
  pg_am: `SELECT ${ART_OID} AS oid, 'art' AS amname, NULL AS amhandler, 'i' AS amtype`,
  pg_database: `SELECT database_oid AS oid, database_name AS datname, ${OWNER_OID} AS datdba, 6 AS encoding,
      'c' AS datlocprovider, false AS datistemplate, true AS datallowconn, -1 AS datconnlimit, 0 AS dattablespace,
      'C' AS datcollate, 'C' AS datctype, NULL::VARCHAR AS daticulocale, ${NO_TEXTS} AS datacl
    FROM duckdb_databases() WHERE NOT internal`,
  pg_settings: `FROM system.pg_catalog.pg_settings
    UNION ALL BY NAME SELECT 'max_index_keys' AS name, '32' AS setting, 'integer' AS vartype`,
  pg_opclass: none('oid, opcname VARCHAR, opcdefault BOOLEAN'),
  pg_roles: none('oid, rolname VARCHAR'),
  pg_inherits: none('inhrelid, inhparent, inhseqno, inhdetachpending BOOLEAN'),
  pg_trigger: none('oid, tgrelid, tgparentid, tgname VARCHAR, tgenabled VARCHAR, tgisinternal BOOLEAN'),
  pg_policy: none(`oid, polrelid, polname VARCHAR, polpermissive BOOLEAN, polroles BIGINT[], polcmd VARCHAR,
    polqual VARCHAR, polwithcheck VARCHAR`),
  pg_statistic_ext: none('oid, stxrelid, stxnamespace, stxname VARCHAR, stxkind VARCHAR[], stxstattarget'),
  pg_publication: none('oid, pubname VARCHAR, puballtables BOOLEAN'),
  pg_publication_namespace: none('oid, pnpubid, pnnspid'),
  pg_publication_rel: none('oid, prpubid, prrelid, prqual VARCHAR, prattrs SMALLINT[]'),
};

/** The definitions that a query needs, for its WITH clause. */
export function definitionsFor(sql: string): string[] {
  const definitions: string[] = [];
  let users = sql;
  for (const [name, select] of Object.entries(RELATIONS).reverse()) {
    if (!new RegExp(`\\b${name}\\b`, 'i').test(users)) continue;
    definitions.unshift(`${name} AS (${select})`);
    users += ` ${select}`;
  }
  return definitions;
}
