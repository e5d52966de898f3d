// The types of pg_catalog. A column is listed with the type in which its values cross the wire.
import { duckDbDialect as dialect } from '../../../engines/duckdb/dialect.js';
import { dataTypeOf } from '../../../engines/duckdb/types.js';
import { JSON_TEXT, SCALARS, type Scalar, TEXT } from '../values/scalars.js';
import { wireTypeOf } from '../values/wire-types.js';

export const CATALOG_SCHEMA_OID = 11;

/** What format_type calls a type, where that is not its name. */
const SQL_NAMES: Readonly<Record<string, string>> = {
  bool: 'boolean',
  int2: 'smallint',
  int4: 'integer',
  int8: 'bigint',
  float4: 'real',
  float8: 'double precision',
  varchar: 'character varying',
  bpchar: 'character',
  time: 'time without time zone',
  timestamp: 'timestamp without time zone',
  timestamptz: 'timestamp with time zone',
};

const CATEGORIES: Readonly<Record<string, string>> = {
  boolean: 'B',
  integer: 'N',
  decimal: 'N',
  float: 'N',
  text: 'S',
  date: 'D',
  time: 'D',
  timestamp: 'D',
};

function rowsFor({ name, oid, arrayOid, size, type }: Scalar): string[] {
  const spelling = SQL_NAMES[name] ?? name;
  return [
    `(${oid}, '${name}', '${spelling}', ${size}, '${CATEGORIES[type.kind] ?? 'U'}', 0, ${arrayOid}, '${name}in')`,
    `(${arrayOid}, '_${name}', '${spelling}[]', -1, 'A', ${oid}, 0, 'array_in')`,
  ];
}

export const TYPE_LIST = `FROM (VALUES ${SCALARS.flatMap(rowsFor).join(', ')})
  AS t(_type, _name, _spelling, _size, _category, _element, _array, _input)`;

/** The names in duckdb_columns(), up to any bracket, of the types that are not sent as text. */
const NATIVE_TYPES =
  `BOOLEAN,TINYINT,SMALLINT,INTEGER,BIGINT,HUGEINT,UTINYINT,USMALLINT,UINTEGER,UBIGINT,UHUGEINT,BIGNUM,
  DECIMAL,FLOAT,DOUBLE,DATE,TIME,TIMESTAMP,TIMESTAMP_S,TIMESTAMP_MS,TIMESTAMP_NS,TIMESTAMP WITH TIME ZONE,INTERVAL,UUID,
  BLOB,STRUCT,MAP,UNION,VARIANT,GEOMETRY`.split(/,\s*/);

/** SQL for the OID of the type whose name in DuckDB is `name`. */
export function typeOidOf(name: string): string {
  const choice = (suffix: string, otherwise: number): string => {
    const cases = NATIVE_TYPES.map(
      (native) => `WHEN ${dialect.text(native)} THEN ${wireTypeOf(dataTypeOf(native + suffix)).oid}`,
    );
    return `CASE regexp_extract(${name}, '^[A-Z_ ]+') ${cases.join(' ')} ELSE ${otherwise} END`;
  };
  return `CASE WHEN regexp_matches(${name}, '\\]\\[\\d*\\]$') THEN ${JSON_TEXT.oid}
    WHEN suffix(${name}, ']') THEN ${choice('[]', TEXT.arrayOid)} ELSE ${choice('', TEXT.oid)} END`;
}
