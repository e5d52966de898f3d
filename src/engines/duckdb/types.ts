import type { DuckDBResult } from '@duckdb/node-api';
import {
  BIGINT,
  type Column,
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

/** The columns of a result, or of a prepared statement. */
export function resultColumns(source: Pick<DuckDBResult, 'columnCount' | 'columnName' | 'columnType'>): Column[] {
  return Array.from({ length: source.columnCount }, (_, index) => ({
    name: source.columnName(index),
    type: dataTypeOf(String(source.columnType(index))),
  }));
}

/** The type of the items of a list or array. */
export function elementOf({ name }: DataType): DataType | undefined {
  const element = /^(.*)\[\d*\]$/s.exec(name)?.[1];
  return element === undefined ? undefined : dataTypeOf(element);
}
