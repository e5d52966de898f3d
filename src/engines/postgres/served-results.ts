// The results of `espalier serve`, whose types are few and fixed, so that no catalog need be asked.

import pg, { type FieldDef } from 'pg';
import { blobText } from '../blobs.js';
import * as types from '../types.js';
import { type DataType, exactNumber, type ResultSet, type Value } from '../types.js';
import type { TextResult } from './link.js';

type ServedValueReader = (text: string) => Value;

interface ServedType {
  readonly oid: number;
  readonly arrayOid: number;
  readonly type: DataType;
  readonly read: ServedValueReader;
}

const TEXT_ARRAY_OID: number = 1009;
const itemsOf: (text: string) => (string | null)[] = pg.types.getTypeParser(TEXT_ARRAY_OID);

const served = (oid: number, arrayOid: number, type: DataType, read: ServedValueReader = String): ServedType => ({
  oid,
  arrayOid,
  type,
  read,
});

const blobFromHex: ServedValueReader = (hex) => blobText(Buffer.from(hex.slice(2), 'hex'));

const withDuckDbEra: ServedValueReader = (text) => text.replace(/^(\S+)(.*) BC$/, '$1 (BC)$2');

const TEXT = served(25, TEXT_ARRAY_OID, types.VARCHAR);

const SERVED_TYPES: readonly ServedType[] = [
  TEXT,
  served(16, 1000, types.BOOLEAN, (text) => text === 't'),
  served(21, 1005, types.SMALLINT, Number),
  served(23, 1007, types.INTEGER, Number),
  served(20, 1016, types.BIGINT, exactNumber),
  served(1700, 1231, types.HUGEINT, exactNumber),
  served(700, 1021, types.REAL, (text) => Math.fround(Number(text))),
  served(701, 1022, types.DOUBLE, Number),
  served(1082, 1182, types.DATE, withDuckDbEra),
  served(1083, 1183, types.TIME),
  served(1114, 1115, types.TIMESTAMP, withDuckDbEra),
  served(1184, 1185, types.TIMESTAMPTZ, withDuckDbEra),
  served(2950, 2951, types.UUID),
  served(1186, 1187, { kind: 'other', name: 'INTERVAL' }, (text) => text.replace('mon', 'month')),
  served(17, 1001, { kind: 'composite', name: 'BLOB' }, blobFromHex),
  served(114, 199, { kind: 'composite', name: 'JSON' }, JSON.parse),
];

function columnOf({ dataTypeID: oid, dataTypeModifier: modifier }: FieldDef): {
  type: DataType;
  read: ServedValueReader;
} {
  const scalar = SERVED_TYPES.find((each) => each.oid === oid || each.arrayOid === oid) ?? TEXT;
  // Only a numeric has a modifier. One without is a HUGEINT.
  const digits = `${(modifier - 4) >> 16},${(modifier - 4) & 0xffff}`;
  const type: DataType = modifier < 0 ? scalar.type : { kind: 'decimal', name: `DECIMAL(${digits})` };
  if (oid !== scalar.arrayOid) return { type, read: scalar.read };
  return {
    type: { kind: 'composite', name: `${type.name}[]` },
    read: (text) => itemsOf(text).map((item) => (item === null ? null : scalar.read(item))),
  };
}

export function servedResultSet({ fields, rows }: Pick<TextResult, 'fields' | 'rows'>): ResultSet {
  const columns = fields.map(columnOf);
  return {
    columns: fields.map(({ name }, at) => ({ name, type: columns[at].type })),
    rows: rows.map((row) => row.map((text, at) => (text === null ? null : columns[at].read(text)))),
  };
}
