// The four families of routines that differ only in the type of their value.
import { decfloat } from '../../src/modules/dynamic-sql/types.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input, output } from '../../src/routine/signature.js';
import {
  binary,
  clob,
  date,
  double,
  integer,
  longText,
  type SqlType,
  timestamp,
  varchar,
} from '../../src/routine/sql-types.js';
import { c, LONGEST_LOB, onConnection, statementOf } from './parameters.js';

const work = () => import('../../src/modules/dynamic-sql/values.js');

const member = <const Suffix extends string>(suffix: Suffix, type: SqlType<unknown, unknown>, sample: string) => ({
  suffix,
  type,
  sample,
});

const LOBS = [member('BLOB', binary(LONGEST_LOB), "BX'CAFE'"), member('CLOB', clob(LONGEST_LOB), "'A long text'")];
const SIZED = [
  member('CHAR', { ...varchar(254), name: 'CHAR(254)' }, "'N'"),
  member('RAW', binary(32_767), "BX'CAFE'"),
  member('VARCHAR', longText, "'North'"),
];
const FIXED = [
  member('DATE', date, "'2030-01-31'"),
  member('DOUBLE', double, '0.5'),
  member('INT', integer, '7'),
  member('NUMBER', decfloat, '19.99'),
  member('TIMESTAMP', timestamp, "'2030-01-31 23:00:00'"),
];

const name = input(varchar(128), 'The marker, such as :region.').notNull();
const position = input(integer, "The column's place in the query, from 1.").notNull();

const binding = (type: SqlType<unknown, unknown>, sample: string) => ({
  ...onConnection,
  summary: `Gives a marker a value of type ${type.name}.`,
  example: `1, ':x', ${sample}`,
  signature: { c, name, value: input(type, 'The value. For a marker that the statement only sets, NULL.').required() },
});

const bindVariable = [...LOBS, ...FIXED].map(({ suffix, type, sample }) =>
  defineProcedure({
    ...binding(type, sample),
    name: `BIND_VARIABLE_${suffix}`,
    run: async ({ c, name, value }, context) => (await work()).bind(statementOf(context, c), name, type, value),
  }),
);

const bindSizedVariable = SIZED.map(({ suffix, type, sample }) =>
  defineProcedure({
    ...binding(type, sample),
    name: `BIND_VARIABLE_${suffix}`,
    signature: {
      ...binding(type, sample).signature,
      out_value_size: input(
        integer,
        'The longest value that the statement may leave in it. NULL means the length of value.',
      ),
    },
    run: async ({ c, name, value, out_value_size }, context) =>
      (await work()).bind(statementOf(context, c), name, type, value, out_value_size),
  }),
);

const defining = (type: SqlType<unknown, unknown>) => ({
  ...onConnection,
  summary: `Says that a column is to be fetched as ${type.name}.`,
  example: '1, 1, NULL',
  signature: {
    c,
    position,
    column: input(type, 'A variable of that type, or NULL. Only its type matters.').required(),
  },
});

const defineColumn = [...LOBS, ...FIXED].map(({ suffix, type }) =>
  defineProcedure({
    ...defining(type),
    name: `DEFINE_COLUMN_${suffix}`,
    run: async ({ c, position }, context) => (await work()).defineColumn(statementOf(context, c), position, { type }),
  }),
);

const defineSizedColumn = SIZED.map(({ suffix, type }) =>
  defineProcedure({
    ...defining(type),
    name: `DEFINE_COLUMN_${suffix}`,
    example: '1, 1, NULL, 20',
    signature: {
      ...defining(type).signature,
      column_size: input(integer, 'Longer values are cut to this length.').notNull(),
    },
    run: async ({ c, position, column_size }, context) =>
      (await work()).defineColumn(statementOf(context, c), position, { type, size: column_size }),
  }),
);

const defineColumnLong = defineProcedure({
  ...onConnection,
  name: 'DEFINE_COLUMN_LONG',
  summary: 'Says that a column is to be fetched as text, which COLUMN_VALUE_LONG reads in pieces.',
  example: '1, 1',
  signature: { c, position },
  run: async ({ c, position }, context) =>
    (await work()).defineColumn(statementOf(context, c), position, { type: clob(32_767), size: 32_767 }),
});

const reading = (type: SqlType<unknown, unknown>) => ({
  ...onConnection,
  summary: `Reads a column of the fetched row as ${type.name}.`,
  example: '1, 1, ?',
  signature: { c, position, value: output(type, 'The value.') },
});

const lobColumnValue = LOBS.map(({ suffix, type }) =>
  defineProcedure({
    ...reading(type),
    name: `COLUMN_VALUE_${suffix}`,
    run: async ({ c, position }, context) => (await work()).columnValue(statementOf(context, c), position, type),
  }),
);

const columnValue = [...SIZED, ...FIXED].map(({ suffix, type }) =>
  defineProcedure({
    ...reading(type),
    name: `COLUMN_VALUE_${suffix}`,
    signature: {
      ...reading(type).signature,
      column_error: output(integer, 'The SQLCODE: 445 if the value was cut, else 0.'),
      actual_length: output(
        integer,
        'The length before any cut: the bytes of a binary value, else the characters of its text.',
      ),
    },
    run: async ({ c, position }, context) => (await work()).columnValue(statementOf(context, c), position, type),
  }),
);

const LONGEST_PIECE = 32_760;

const columnValueLong = defineProcedure({
  ...onConnection,
  name: 'COLUMN_VALUE_LONG',
  summary: 'Reads a piece of a text column of the fetched row.',
  example: '1, 1, 1000, 0, ?, ?',
  signature: {
    c,
    position,
    length: input(integer, 'The most bytes to read. A piece has at most 32,760.').notNull(),
    offset: input(integer, 'How many bytes to pass over.').notNull(),
    value: output(clob(LONGEST_PIECE), 'The piece, in whole characters, or NULL past the end.'),
    value_length: output(integer, 'Its bytes.'),
  },
  run: async ({ c, position, length, offset }, context) =>
    (await work()).columnPiece(statementOf(context, c), position, offset, Math.min(length, LONGEST_PIECE)),
});

const variableValue = [...LOBS, ...SIZED, ...FIXED].map(({ suffix, type }) =>
  defineProcedure({
    ...onConnection,
    name: `VARIABLE_VALUE_${suffix}`,
    summary: `Reads what the statement left in a marker, as ${type.name}.`,
    example: "1, ':x', ?",
    signature: { c, name, value: output(type, 'The value.') },
    run: async ({ c, name }, context) => ({ value: (await work()).variableValue(statementOf(context, c), name, type) }),
  }),
);

export const valueRoutines = [
  ...bindVariable,
  ...bindSizedVariable,
  ...defineColumn,
  ...defineSizedColumn,
  defineColumnLong,
  ...lobColumnValue,
  ...columnValue,
  columnValueLong,
  ...variableValue,
].sort((a, b) => (a.name < b.name ? -1 : 1));
