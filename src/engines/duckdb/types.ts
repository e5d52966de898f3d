import {
  BIGINT,
  type DataType,
  HUGEINT,
  INTEGER,
  portableType,
  REAL,
  SMALLINT,
  TIMESTAMP,
  TIMESTAMPTZ,
  VARCHAR,
} from '../types.js';

/** DuckDB's types that go by another portable name, or need the next wider one. */
const RENAMED: Readonly<Record<string, DataType>> = {
  TINYINT: SMALLINT,
  UTINYINT: SMALLINT,
  USMALLINT: INTEGER,
  UINTEGER: BIGINT,
  UBIGINT: HUGEINT,
  UHUGEINT: HUGEINT,
  BIGNUM: HUGEINT,
  FLOAT: REAL,
  JSON: VARCHAR,
  TIMESTAMP_S: TIMESTAMP,
  TIMESTAMP_MS: TIMESTAMP,
  TIMESTAMP_NS: TIMESTAMP,
  'TIMESTAMP WITH TIME ZONE': TIMESTAMPTZ,
};

export function dataTypeOf(nativeType: string): DataType {
  if (/\]$|^(STRUCT|MAP|UNION|BLOB|VARIANT|GEOMETRY)/.test(nativeType)) return { kind: 'composite', name: nativeType };
  if (nativeType.startsWith('ENUM(')) return VARCHAR;
  return RENAMED[nativeType] ?? portableType(nativeType) ?? { kind: 'other', name: nativeType };
}
