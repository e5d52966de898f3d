// PostgreSQL's catalog functions and OID casts, as expressions over the relations of relations.ts.
import { duckDbDialect as dialect } from '../../../engines/duckdb/dialect.js';
import { PG_CLASS_OID, quotedIfNeeded } from './relations.js';

/** What the catalog functions should say of a session. */
export interface Identity {
  readonly user: string;
  readonly version: string;
}

type Expansion = (args: readonly string[], identity: Identity) => string;

const NOTHING: Expansion = () => 'NULL::VARCHAR';

const ofRelation = (value: string, oid: string): string =>
  `(SELECT ${value} FROM _pg_relations WHERE _relation = ${oid})`;

const NAME = quotedIfNeeded('_name');
const QUALIFIED_NAME = `${quotedIfNeeded('_schema_name')} || '.' || ${NAME}`;

/** DuckDB matches names whatever their case, quoted or not. */
const folded = (name: string): string => `lower(replace(${name}::VARCHAR, '"', ''))`;

const relationOid = (name: string): string => `CASE WHEN ${folded(name)} IN ('pg_class', 'pg_catalog.pg_class')
  THEN ${PG_CLASS_OID} ELSE (SELECT arg_max(_relation, _temporary) FROM _pg_relations WHERE ${folded(name)}
    IN (_relation::VARCHAR, lower(_schema_name || '.' || _name), CASE WHEN _visible THEN lower(_name) END)) END`;

const typeOid = (name: string): string =>
  `(SELECT _type FROM _pg_types WHERE replace(${folded(name)}, 'pg_catalog.', '') IN (_name, _spelling))`;

const typeName = (oid: string, modifier = '-1'): string => `(SELECT CASE WHEN ${modifier} >= 4
  THEN replace(_spelling, 'numeric', 'numeric(' || (${modifier} - 4) // 65536 || ',' || (${modifier} - 4) % 65536 || ')')
  ELSE _spelling END FROM _pg_types WHERE _type = ${oid})`;

export const FUNCTIONS: Readonly<Record<string, Expansion>> = {
  version: (_, { version }) => dialect.text(version),
  pg_get_userbyid: (_, { user }) => dialect.text(user),
  pg_encoding_to_char: () => "'UTF8'",
  pg_table_is_visible: ([oid]) => `(${oid} IN (SELECT _relation FROM _pg_relations WHERE _visible))`,
  to_regclass: ([name]) => `(${relationOid(name)})`,
  to_regtype: ([name]) => typeOid(name),
  format_type: ([oid, modifier]) => typeName(oid, `(${modifier})::INTEGER`),
  obj_description: ([oid]) => ofRelation('_comment', oid),
  col_description: ([oid, position]) =>
    `(SELECT _comment FROM (SELECT table_oid, column_index, comment FROM _pg_columns) AS _c(_table, _position, _comment)
      WHERE _table = ${oid} AND _position = ${position})`,
  pg_get_expr: ([expression]) => `(${expression})`,
  pg_get_viewdef: ([oid]) => ofRelation(`regexp_replace(_sql, '^CREATE .*? AS ', '')`, oid),
  pg_get_constraintdef: ([oid]) => `(SELECT _definition FROM _pg_constraints WHERE _constraint = ${oid})`,
  pg_get_indexdef: ([oid, position = '0']) => `(SELECT CASE WHEN ${position} > 0 THEN _parts[${position}]
    ELSE 'CREATE ' || CASE WHEN _unique THEN 'UNIQUE ' ELSE '' END || 'INDEX ' || ${NAME} || ' ON '
      || ${quotedIfNeeded('_table_name')} || ' USING art (' || array_to_string(_parts, ', ') || ')' END
    FROM _pg_indexes WHERE _index = ${oid})`,
  pg_database_size: ([name]) =>
    `(SELECT _size FROM (SELECT database_name, block_size * total_blocks FROM pragma_database_size()) AS _d(_name, _size)
      WHERE _name = ${name})`,
  // DuckDB does not keep the size of a table.
  pg_table_size: () => 'NULL::BIGINT',
  pg_partition_ancestors: () => 'unnest([]::BIGINT[])',
  pg_relation_is_publishable: () => 'false',
  pg_get_serial_sequence: NOTHING,
  pg_get_statisticsobjdef_columns: NOTHING,
  pg_get_triggerdef: NOTHING,
  json_build_object: (args) => `json_object(${args.join(',')})`,
  array_upper: ([array]) => `len(${array})`,
  // The vectors of pg_index count from 0.
  generate_subscripts: (args) =>
    /indkey$/i.test(args[0]) ? `unnest(range(len(${args[0]})))` : `generate_subscripts(${args.join(',')})`,
  _pg_expandarray: ([array]) => `unnest(list_transform(${array}, lambda _x, _n: {x: _x, n: _n}))`,
};

/**
 * In PostgreSQL these types compare as OIDs and print as names. Here a name that is cast to one gives the OID, and
 * an OID gives the name, which is what each is cast for.
 */
export const CASTS: Readonly<Record<string, (value: string, isName: boolean) => string>> = {
  regclass: (value, isName) =>
    isName
      ? `coalesce(${relationOid(value)}, error('relation "' || ${value} || '" does not exist'))`
      : ofRelation(`CASE WHEN _visible THEN ${NAME} ELSE ${QUALIFIED_NAME} END`, `TRY_CAST(${value} AS BIGINT)`),
  regtype: (value, isName) => (isName ? typeOid(value) : typeName(value)),
  regnamespace: (value, isName) => {
    const [wanted, given] = isName ? ['_schema', '_name'] : ['_name', '_schema'];
    return `(SELECT ${wanted} FROM pg_namespace AS _n(_schema, _name, _owner, _rights) WHERE ${given} = ${value})`;
  },
  regproc: (value) => `replace(${value}::VARCHAR, 'pg_catalog.', '')`,
  name: (value) => `${value}::VARCHAR`,
};
