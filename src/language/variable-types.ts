import {
  BLOB,
  type DataType,
  DOUBLE,
  INTEGER,
  portableType,
  TIMESTAMP,
  TIMESTAMPTZ,
  VARCHAR,
} from '../engines/types.js';
import type { Module } from '../routine/module.js';
import { binary, type SqlType, varchar } from '../routine/sql-types.js';
import type { Cursor } from '../sql/cursor.js';
import { wordOf, words } from '../sql/tokens.js';
import { readDeclaredType } from './declared-types.js';

/** What a DECLARE says of a variable. */
export interface VariableType {
  readonly dataType: DataType;
  readonly isConstant?: boolean;
  /** For text. It checks the length. */
  readonly text?: SqlType<string>;
  /** For an array. */
  readonly element?: VariableType;
  readonly capacity?: number;
  /** For the elements of a module's array, which the module checks itself. */
  readonly own?: SqlType;
  /** For bytes. It checks the length. */
  readonly bytes?: SqlType<Buffer, unknown>;
  /** For a record, by the names of its fields in lower case. */
  readonly members?: Readonly<Record<string, VariableType>>;
}

const TEXT_TYPES = words('VARCHAR VARCHAR2 NVARCHAR CHAR CHARACTER TEXT CLOB');
const DECIMAL_TYPES = words('DECIMAL DEC NUMERIC NUMBER');
const SYNONYMS: Readonly<Record<string, DataType>> = { INT: INTEGER, FLOAT: DOUBLE, DECFLOAT: DOUBLE };
const MOST_DIGITS = 38;

const BINARY_TYPES = words('BLOB VARBINARY BINARY RAW BYTEA');
const LONGEST = 2 ** 31 - 1;
const MULTIPLES = ['K', 'M', 'G'];

export function variableTypeOf(type: SqlType): VariableType {
  const { dataType, element, members, fields } = type;
  if (element) return { dataType, element: { ...variableTypeOf(element), own: element } };
  if (fields) return { dataType, element: { dataType: { ...dataType, name: 'ROW' }, members: membersOf(fields) } };
  if (members) return { dataType, members: membersOf(members) };
  return type.name.startsWith('VARCHAR(') ? { dataType, text: type as SqlType<string> } : { dataType };
}

function membersOf(fields: Readonly<Record<string, SqlType>>): Record<string, VariableType> {
  return Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, variableTypeOf(type)]));
}

export function readVariableType(cursor: Cursor, modules: readonly Module[]): VariableType {
  const declared = readDeclaredType(cursor);
  if (declared) return declared;
  cursor.accept('SYSIBMADM', '.');
  for (const { name, types = [] } of modules) {
    const type = types.find((candidate) => cursor.accept(name, '.', candidate.name));
    if (type) return variableTypeOf(type);
  }
  if (BINARY_TYPES.has(wordOf(cursor.peek()))) {
    cursor.take();
    cursor.accept('VARYING');
    return { dataType: BLOB, bytes: binary(readSizes(cursor, false)[0] ?? LONGEST) };
  }

  const name = wordOf(cursor.peek());
  const simple = SYNONYMS[name] ?? portableType(name);
  if (!simple && !TEXT_TYPES.has(name) && !DECIMAL_TYPES.has(name)) {
    throw cursor.unexpected('a type such as INTEGER, DOUBLE, DECIMAL(9,2), VARCHAR(128), BOOLEAN or TIMESTAMP');
  }
  cursor.take();
  cursor.accept(TEXT_TYPES.has(name) ? 'VARYING' : 'PRECISION');
  const [size, scale = 0] = readSizes(cursor, DECIMAL_TYPES.has(name));
  if (TEXT_TYPES.has(name)) return { dataType: VARCHAR, text: size === undefined ? undefined : varchar(size) };
  if (name === 'NUMBER' && size === undefined) return { dataType: DOUBLE };
  if (DECIMAL_TYPES.has(name))
    return { dataType: { kind: 'decimal', name: `DECIMAL(${size ?? MOST_DIGITS},${scale})` } };
  return {
    dataType: simple === TIMESTAMP && cursor.accept('WITH', 'TIME', 'ZONE') ? TIMESTAMPTZ : (simple as DataType),
  };
}

function readSizes(cursor: Cursor, isDecimal: boolean): [size?: number, scale?: number] {
  if (!cursor.accept('(')) return [];
  const size = isDecimal ? cursor.integer(1, MOST_DIGITS) : cursor.integer(0, LONGEST);
  const power = isDecimal ? 0 : MULTIPLES.findIndex((letter) => cursor.accept(letter)) + 1;
  const scale = isDecimal && cursor.accept(',') ? cursor.integer(0, size) : undefined;
  cursor.expect(')');
  return [Math.min(size * 1024 ** power, LONGEST), scale];
}
