import { EspalierError } from '../base/errors.js';
import { shorten, withCommas } from '../base/wording.js';
import { blobBytes, blobText } from '../engines/blobs.js';
import * as types from '../engines/types.js';
import { DECIMAL_NUMBER, expected } from './parameter.js';

type NonNullValue = NonNullable<types.Value>;

/** A value as an expression gave it. Without a type it is a literal, which takes the type of the place where it is used. */
export interface TypedValue {
  readonly value: types.Value;
  readonly type?: types.DataType;
}

/** The type of a procedure's parameter. Handlers deal in a `Held`, and the typed API takes an `Input`. */
export interface SqlType<Held = unknown, Input = Held> {
  /** As Db2 spells it, such as VARCHAR(128). */
  readonly name: string;
  readonly dataType: types.DataType;
  /** For an array of single values. */
  readonly element?: SqlType;
  /** For an array of records. */
  readonly fields?: Readonly<Record<string, SqlType>>;
  /** Never set: it only carries the type. */
  readonly input?: Input;
  /** For a single record, such as a connection. */
  readonly members?: Readonly<Record<string, SqlType>>;
  /** `type` is that of the expression which gave the value, where it is known. */
  convert(value: NonNullValue, type?: types.DataType): Held;
  /** Where what handlers hold is not a value itself. */
  toValue?(held: Held): types.Value;
}

const QUOTED_CHARACTERS = 60;

export function varchar(length: number): SqlType<string> {
  const name = `VARCHAR(${length})`;
  return {
    name,
    dataType: types.VARCHAR,
    convert(value) {
      if (typeof value === 'object') throw mismatch('text', value);
      const text = String(value);
      if (text.includes('\0')) throw expected('text without NUL characters');
      if (text.length <= length || [...text].length <= length) return text;
      const start = [...text.slice(0, 2 * QUOTED_CHARACTERS)].slice(0, QUOTED_CHARACTERS).join('');
      throw new EspalierError(
        'VALUE_TOO_LONG',
        `The value "${start}" is too long. The limit is ${withCommas(length)} characters.`,
      );
    },
  };
}

export const boolean: SqlType<boolean> = {
  name: 'BOOLEAN',
  dataType: types.BOOLEAN,
  convert(value) {
    if (typeof value === 'object' || !/^(true|false|t|f|1|0)$/i.test(String(value))) {
      throw mismatch('TRUE or FALSE', value);
    }
    return /^[t1]/i.test(String(value));
  },
};

function numeric(dataType: types.DataType, wanted: string, accepts: (value: number) => boolean): SqlType<number> {
  return {
    name: dataType.name,
    dataType,
    convert(value) {
      const spelt = typeof value === 'string' && DECIMAL_NUMBER.test(value.trim());
      const number = typeof value === 'number' || spelt ? Number(value) : Number.NaN;
      if (!accepts(number)) throw mismatch(wanted, value);
      return number;
    },
  };
}

export const integer = numeric(types.INTEGER, 'a 32-bit integer', (value) => (value | 0) === value);
export const bigint = numeric(types.BIGINT, 'an integer between -2^53 and 2^53', Number.isSafeInteger);
export const double = numeric(types.DOUBLE, 'a number', Number.isFinite);

const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[ T-](\d\d)[:.](\d\d)(?:[:.](\d\d)(\.\d+)?)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?$/;

/**
 * Held as `YYYY-MM-DD HH:MM:SS[.ffffff][+HH[:MM]]`. Without an offset it is in the connection's time zone.
 * Db2's `YYYY-MM-DD-HH.MM.SS` is read too.
 */
export const timestamp: SqlType<string, string | Date> = {
  name: 'TIMESTAMP',
  dataType: types.TIMESTAMP,
  convert(value) {
    const [, date, hours = '00', minutes = '00', seconds = '00', fraction = '', offset = ''] =
      (typeof value === 'string' && MOMENT.exec(value.trim())) || [];
    const clock = `${hours}:${minutes}:${seconds}`;
    const exists = new Date(`${date}T${clock}Z`).toJSON()?.startsWith(`${date}T${clock}`);
    if (!exists) throw mismatch("a timestamp such as '2030-01-31 23:00:00'", value);
    return `${date} ${clock}${fraction.slice(0, 7)}${offset === 'Z' ? '+00' : offset}`;
  },
};

export function arrayOf<Held>(name: string, element: SqlType<Held, unknown>): SqlType<(Held | null)[]> {
  return {
    name,
    dataType: { kind: 'composite', name },
    element,
    convert(value) {
      if (!Array.isArray(value)) throw mismatch('an array', value);
      return value.map((item) => (item === null ? null : element.convert(item)));
    },
  };
}

/** The longest text that Db2 has, which is also the longest line of DBMS_OUTPUT. */
export const longText = varchar(32_672);

type RecordOf<Fields extends Record<string, SqlType>> = {
  [Name in keyof Fields]: ReturnType<Fields[Name]['convert']> | null;
};

/** Field names are in lower case. */
export function record<Fields extends Record<string, SqlType>>(
  name: string,
  members: Fields,
): SqlType<RecordOf<Fields>> {
  return {
    name,
    dataType: { kind: 'composite', name },
    members,
    convert(given) {
      const value = typeof given === 'string' ? recordIn(given) : given;
      if (typeof value !== 'object' || Array.isArray(value)) throw mismatch('a record', value);
      const entries = Object.entries(members).map(([field, type]) => {
        const own = value[field] ?? null;
        return [field, own === null ? null : type.convert(own)];
      });
      return Object.fromEntries(entries);
    },
  };
}

/** A client of a server gets a record as JSON, and passes it back so. Other text is left as it is. */
function recordIn(text: string): NonNullValue {
  try {
    return text.startsWith('{') ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** An array of records, such as Oracle's ObjectTab. */
export function recordsOf<Fields extends Record<string, SqlType>>(
  name: string,
  fields: Fields,
): SqlType<RecordOf<Fields>[]> {
  const element = record(name, fields);
  return {
    name,
    dataType: element.dataType,
    fields,
    convert(value) {
      if (!Array.isArray(value)) throw mismatch('an array of records', value);
      return value.map((item) => {
        if (item === null) throw mismatch('a record', item);
        return element.convert(item);
      });
    },
  };
}

export const clob = (characters: number): SqlType<string> => ({ ...varchar(characters), name: `CLOB(${characters})` });

/** Outside a handler, bytes are text as `blobText` writes it. */
export function binary(length: number): SqlType<Buffer, string | Uint8Array> {
  return {
    name: `BLOB(${length})`,
    dataType: types.BLOB,
    convert(value, type) {
      if (typeof value !== 'string') throw mismatch('bytes', value);
      const bytes = type?.kind === 'text' ? Buffer.from(value) : blobBytes(value);
      if (bytes.length <= length) return bytes;
      throw new EspalierError(
        'VALUE_TOO_LONG',
        `The value has ${withCommas(bytes.length)} bytes. The limit is ${withCommas(length)}.`,
      );
    },
    toValue: blobText,
  };
}

/** Held as `YYYY-MM-DD`. A time of day is cut off. */
export const date: SqlType<string, string | Date> = {
  name: 'DATE',
  dataType: types.DATE,
  convert: (value) => timestamp.convert(value).slice(0, 10),
};

/** For a parameter that takes values of several types, in place of overloads. */
export const anyValue: SqlType<TypedValue, string | number | boolean | Uint8Array> = {
  name: 'ANY',
  dataType: types.VARCHAR,
  convert: (value, type) => ({ value, type }),
  toValue: ({ value }) => value,
};

function mismatch(wanted: string, value: types.Value): EspalierError {
  const shown =
    typeof value === 'string'
      ? `'${shorten(value)}'`
      : shorten(typeof value === 'object' ? JSON.stringify(value) : String(value));
  return expected(`${wanted}, but the value is ${shown}`);
}
