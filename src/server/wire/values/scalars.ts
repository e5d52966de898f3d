import { blobBytes } from '../../../engines/blobs.js';
import type { DataType, Value } from '../../../engines/types.js';
import * as types from '../../../engines/types.js';
import { float32, float64, int16, int32, int64, type MessageReader, utf8 } from '../protocol/bytes.js';
import {
  clockMicros,
  clockText,
  DAY,
  intervalOf,
  intervalText,
  momentOf,
  momentText,
  TimeZone,
  withEngineEra,
} from './datetime.js';
import { floatText, plainDecimal, readNumeric, shortestReal, writeNumeric } from './numeric.js';

/** What the text of a value depends on. */
export interface TextStyle {
  readonly zone: TimeZone;
  /** The decimals of a numeric column. */
  readonly scale: number;
}

/** A PostgreSQL type, and how its values cross the wire. */
export interface Scalar {
  readonly name: string;
  readonly oid: number;
  readonly arrayOid: number;
  readonly size: number;
  /** The engine's type for it. */
  readonly type: DataType;
  /** A value of the engine's in PostgreSQL's text format, and in its binary one. */
  text(value: Value, style: TextStyle): string;
  binary(value: Value, style: TextStyle): Buffer;
  /** A parameter in the binary format as one in the text format. */
  read(bytes: MessageReader): string;
  /** A parameter in the text format as the engine reads it. */
  forEngine(text: string): string;
}

type Codec = Partial<Pick<Scalar, 'text' | 'binary' | 'read' | 'forEngine'>>;

/** By default a value is its text in both formats. */
function scalar(name: string, oid: number, arrayOid: number, size: number, type: DataType, codec: Codec = {}): Scalar {
  const text = codec.text ?? ((value) => (typeof value === 'object' ? JSON.stringify(value) : String(value)));
  const binary: Scalar['binary'] = (value, style) => Buffer.from(text(value, style));
  const read: Scalar['read'] = (bytes) => utf8(bytes.bytes());
  return { name, oid, arrayOid, size, type, text, binary, read, forEngine: String, ...codec };
}

const OFFSET = /^(\d+-\d\d-\d\d(?:[ T][\d:.]+)?) ?(?:Z|[+-][\d:]+)( BC)?$/;

/** Dates and timestamps stand for infinity with the greatest and least integers of their width. */
function moments(form: 'date' | 'timestamp' | 'zoned'): Codec {
  const [unit, greatest] = form === 'date' ? [DAY, 2n ** 31n - 1n] : [1n, 2n ** 63n - 1n];
  const infinities = new Map<Value, bigint>([
    ['infinity', greatest],
    ['-infinity', -greatest - 1n],
  ]);
  const written = (moment: bigint, zone: TimeZone): string => momentText(moment, form === 'zoned' ? zone : form);
  return {
    text: (value, { zone }) => (infinities.has(value) ? String(value) : written(momentOf(String(value)), zone)),
    binary(value) {
      const count = infinities.get(value) ?? momentOf(String(value)) / unit;
      return form === 'date' ? int32(Number(count)) : int64(count);
    },
    read(bytes) {
      const count = form === 'date' ? BigInt(bytes.int32()) : bytes.int64();
      if (count >= greatest || count < -greatest) return count > 0n ? 'infinity' : '-infinity';
      return written(count * unit, TimeZone.UTC);
    },
    // PostgreSQL ignores an offset where the type has no zone, and drivers count on that. The engine would apply it.
    forEngine: (text) => withEngineEra(form === 'zoned' ? text : text.replace(OFFSET, '$1$2')),
  };
}

function blobForEngine(text: string): string {
  if (text.startsWith('\\x')) return text.slice(2).replace(/../g, '\\x$&');
  return text.replace(/\\(\\|[0-3][0-7]{2})/g, (_, code) =>
    code === '\\' ? '\\x5c' : `\\x${Number.parseInt(code, 8).toString(16).padStart(2, '0')}`,
  );
}

export const TEXT = scalar('text', 25, 1009, -1, types.VARCHAR);

export const JSON_TEXT = scalar('json', 114, 199, -1, types.VARCHAR, { text: (value) => JSON.stringify(value) });

export const NUMERIC = scalar(
  'numeric',
  1700,
  1231,
  -1,
  { kind: 'decimal', name: 'DECIMAL' },
  {
    text: (value, { scale }) => plainDecimal(String(value), scale),
    binary: (value, { scale }) => writeNumeric(plainDecimal(String(value), scale)),
    read: readNumeric,
    forEngine: (text) => plainDecimal(text),
  },
);

/** Where several have one type of the engine's, results use the first. */
export const SCALARS: readonly Scalar[] = [
  TEXT,
  JSON_TEXT,
  NUMERIC,
  scalar('varchar', 1043, 1015, -1, types.VARCHAR),
  scalar('bpchar', 1042, 1014, -1, types.VARCHAR),
  scalar('name', 19, 1003, 64, types.VARCHAR),
  scalar('jsonb', 3802, 3807, -1, types.VARCHAR, { read: (bytes) => utf8(bytes.bytes().subarray(1)) }),
  scalar('bool', 16, 1000, 1, types.BOOLEAN, {
    text: (value) => (value ? 't' : 'f'),
    binary: (value) => Buffer.of(value ? 1 : 0),
    read: (bytes) => (bytes.bytes(1)[0] ? 't' : 'f'),
  }),
  scalar('int2', 21, 1005, 2, types.SMALLINT, {
    binary: (value) => int16(Number(value)),
    read: (bytes) => String(bytes.int16()),
  }),
  scalar('int4', 23, 1007, 4, types.INTEGER, {
    binary: (value) => int32(Number(value)),
    read: (bytes) => String(bytes.int32()),
  }),
  scalar('int8', 20, 1016, 8, types.BIGINT, {
    binary: (value) => int64(BigInt(String(value))),
    read: (bytes) => String(bytes.int64()),
  }),
  scalar('oid', 26, 1028, 4, types.BIGINT, { read: (bytes) => String(bytes.int32() >>> 0) }),
  scalar('float4', 700, 1021, 4, types.REAL, {
    text: (value) => floatText(shortestReal(Number(value))),
    binary: (value) => float32(Number(value)),
    read: (bytes) => floatText(bytes.bytes(4).readFloatBE()),
  }),
  scalar('float8', 701, 1022, 8, types.DOUBLE, {
    text: (value) => floatText(Number(value)),
    binary: (value) => float64(Number(value)),
    read: (bytes) => floatText(bytes.bytes(8).readDoubleBE()),
  }),
  scalar('date', 1082, 1182, 4, types.DATE, moments('date')),
  scalar('timestamp', 1114, 1115, 8, types.TIMESTAMP, moments('timestamp')),
  scalar('timestamptz', 1184, 1185, 8, types.TIMESTAMPTZ, moments('zoned')),
  scalar('time', 1083, 1183, 8, types.TIME, {
    binary: (value) => int64(clockMicros(String(value))),
    read: (bytes) => clockText(bytes.int64()),
  }),
  scalar(
    'interval',
    1186,
    1187,
    16,
    { kind: 'other', name: 'INTERVAL' },
    {
      text: (value) => intervalText(intervalOf(String(value))),
      binary(value) {
        const { micros, days, months } = intervalOf(String(value));
        return Buffer.concat([int64(micros), int32(days), int32(months)]);
      },
      read: (bytes) => intervalText({ micros: bytes.int64(), days: bytes.int32(), months: bytes.int32() }),
    },
  ),
  scalar('uuid', 2950, 2951, 16, types.UUID, {
    binary: (value) => Buffer.from(String(value).replaceAll('-', ''), 'hex'),
    read: (bytes) => [4, 2, 2, 2, 6].map((count) => bytes.bytes(count).toString('hex')).join('-'),
  }),
  scalar(
    'bytea',
    17,
    1001,
    -1,
    { kind: 'composite', name: 'BLOB' },
    {
      text: (value) => `\\x${blobBytes(String(value)).toString('hex')}`,
      binary: (value) => blobBytes(String(value)),
      read: (bytes) => `\\x${bytes.bytes().toString('hex')}`,
      forEngine: blobForEngine,
    },
  ),
];
