import type { Dialect } from '../../src/engines/dialect.js';
import { asInteger, type BinarySql } from '../../src/engines/queries/values.js';
import { LONGEST_RAW } from '../../src/modules/raw/bytes.js';
import { plainText, plainTextSql, scientificText, scientificTextSql } from '../../src/modules/raw/numbers.js';
import { defineFunction } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { binary, double, integer, longText, type SqlType } from '../../src/routine/sql-types.js';

export const pure = { transactions: 'own', isStable: true } as const;
export const raw = binary(LONGEST_RAW);
export const bytes = input(raw, 'The bytes.').required();

const decoded = async (value: Buffer): Promise<string> =>
  (await import('../../src/modules/lob/contents.js')).decoded(value);

/** Held as text, which keeps the digits that a double would lose. */
const decimal: SqlType<string, number | string> = {
  name: 'DECFLOAT',
  dataType: double.dataType,
  convert(value) {
    double.convert(value);
    return String(value);
  },
};

const castToRaw = defineFunction({
  ...pure,
  name: 'CAST_TO_RAW',
  summary: 'Gives the UTF-8 bytes of text.',
  example: "'abc'",
  signature: { input: input(longText, 'The text.').required() },
  returns: raw,
  run: async ({ input }) => (input === null ? null : raw.convert(input, longText.dataType)),
  perRow: ({ values }, { input = 'NULL' }) => values.encode(input),
});

const castToVarchar2 = defineFunction({
  ...pure,
  name: 'CAST_TO_VARCHAR2',
  summary: 'Reads bytes as UTF-8 text.',
  example: "bx'616263'",
  signature: { input: bytes },
  returns: longText,
  run: async ({ input }) => input && decoded(input),
  perRow: ({ values }, { input = 'NULL' }) => values.decode(input),
});

interface NumberForm<Held, Input> {
  readonly from: SqlType<Held, Input>;
  readonly to: SqlType<number>;
  /** What 2500 looks like. */
  readonly sample: string;
  text(value: Held): string;
  textSql(sql: string, binary: BinarySql, dialect: Dialect): string;
}

/** A cast from a type of number, and its inverse. */
function castsOf<Suffix extends string, Held, Input>(suffix: Suffix, form: NumberForm<Held, Input>) {
  return [
    defineFunction({
      ...pure,
      name: `CAST_FROM_${suffix}`,
      summary: `Gives the bytes of a number's text, such as ${form.sample}.`,
      example: '2500',
      signature: { input: input(form.from, 'The number.').required() },
      returns: raw,
      run: async ({ input }) => (input === null ? null : Buffer.from(form.text(input))),
      perRow: (dialect, { input = 'NULL' }) =>
        dialect.values.binary && dialect.values.encode(form.textSql(input, dialect.values.binary, dialect)),
    }),
    defineFunction({
      ...pure,
      name: `CAST_TO_${suffix}`,
      summary: `Reads the number that CAST_FROM_${suffix} wrote.`,
      example: `bx'${Buffer.from(form.sample).toString('hex').toUpperCase()}'`,
      signature: { input: bytes },
      returns: form.to,
      run: async ({ input }) => input && form.to.convert(await decoded(input)),
      perRow: ({ values, typeName }, { input = 'NULL' }) =>
        values.binary && `CAST(${values.decode(input)} AS ${typeName(form.to.dataType)})`,
    }),
  ] as const;
}

/** Db2's FLOAT is a double. */
const scientific: NumberForm<number, number> = {
  from: double,
  to: double,
  sample: '2.5E3',
  text: scientificText,
  textSql: (sql, _, { datetimes }) => scientificTextSql(datetimes.asDouble.join(sql)),
};

export const casts = [
  castToRaw,
  castToVarchar2,
  ...castsOf('NUMBER', {
    from: decimal,
    to: double,
    sample: '2500',
    text: plainText,
    textSql: (sql, binary) => plainTextSql(binary, sql),
  }),
  ...castsOf('BINARY_INTEGER', { from: integer, to: integer, sample: '2500', text: String, textSql: asInteger }),
  ...castsOf('BINARY_DOUBLE', scientific),
  ...castsOf('BINARY_FLOAT', scientific),
] as const;
