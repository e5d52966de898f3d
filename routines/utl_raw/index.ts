import type { BitOperation } from '../../src/engines/queries/values.js';
import { bitwise, copies, firstDifference, joined, part } from '../../src/modules/raw/bytes.js';
import * as sql from '../../src/modules/raw/per-row.js';
import { defineModule } from '../../src/routine/module.js';
import { defineFunction } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { binary, integer } from '../../src/routine/sql-types.js';
import { bytes, casts, pure, raw } from './casts.js';

const short = binary(256);
const operand = input(short, 'The bytes.').required();

const bitFunction = <Operation extends BitOperation>(operation: Operation) =>
  defineFunction({
    ...pure,
    name: `BIT_${operation.toUpperCase() as Uppercase<Operation>}`,
    summary: `Gives the ${operation.toUpperCase()} of each pair of bytes, and then the rest of the longer value.`,
    example: "bx'0FF0', bx'3C'",
    signature: { input1: operand, input2: operand },
    returns: short,
    run: async ({ input1, input2 }) => input1 && input2 && bitwise(operation, input1, input2),
    perRow: ({ values: { binary } }, { input1 = 'NULL', input2 = 'NULL' }) =>
      binary && sql.bitwiseSql(binary, operation, input1, input2),
  });

const bitComplement = defineFunction({
  ...pure,
  name: 'BIT_COMPLEMENT',
  summary: 'Inverts every bit.',
  example: "bx'0FF0'",
  signature: { input1: operand },
  returns: short,
  run: async ({ input1 }) => input1 && Buffer.from(input1.map((byte) => ~byte)),
  perRow: ({ values: { binary } }, { input1 = 'NULL' }) => binary && sql.complementSql(binary, input1),
});

const compare = defineFunction({
  ...pure,
  name: 'COMPARE',
  summary: 'Gives the position of the first byte that differs, or 0 if none does. NULL counts as empty.',
  example: "bx'0102', bx'0103'",
  signature: {
    input1: operand,
    input2: operand,
    pad: input(short, 'Its first byte fills up the shorter value. Without it, a zero byte does.'),
  },
  returns: integer,
  run: async ({ input1, input2, pad }) => firstDifference(input1, input2, pad),
  perRow: ({ values: { binary } }, { input1 = 'NULL', input2 = 'NULL', pad = 'NULL' }) =>
    binary && sql.firstDifferenceSql(binary, input1, input2, pad),
});

const further = input(raw, 'Further bytes.');
const FURTHER = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] as const;
type FurtherInputs = Record<`input${(typeof FURTHER)[number]}`, typeof further>;
const parts = { input1: bytes, ...(Object.fromEntries(FURTHER.map((at) => [`input${at}`, further])) as FurtherInputs) };

const concat = defineFunction({
  ...pure,
  name: 'CONCAT',
  summary: 'Joins up to 12 values, and leaves out those that are NULL.',
  example: "bx'01', bx'0203'",
  signature: parts,
  returns: raw,
  run: async (args) => joined(Object.values(args)),
  perRow: ({ values: { binary } }, args) =>
    binary &&
    sql.joinedSql(
      binary,
      Object.keys(parts).flatMap((name) => args[name] ?? []),
    ),
});

const copiesOf = defineFunction({
  ...pure,
  name: 'COPIES',
  summary: 'Repeats bytes.',
  example: "bx'0102', 3",
  signature: { input1: bytes, input2: input(integer, 'The number of copies. A negative one gives NULL.').required() },
  returns: raw,
  run: async ({ input1, input2 }) => (input1 === null || input2 === null ? null : copies(input1, input2)),
  perRow: ({ values: { binary } }, { input1 = 'NULL', input2 = 'NULL' }) =>
    binary && sql.copiesSql(binary, input1, input2),
});

const length = defineFunction({
  ...pure,
  name: 'LENGTH',
  summary: 'Counts bytes.',
  example: "bx'0102'",
  signature: { input: bytes },
  returns: integer,
  run: async ({ input }) => input?.length ?? null,
  perRow: ({ values }, { input = 'NULL' }) => values.byteCount(input),
});

const reverse = defineFunction({
  ...pure,
  name: 'REVERSE',
  summary: 'Gives the bytes backwards.',
  example: "bx'0102'",
  signature: { input: bytes },
  returns: raw,
  run: async ({ input }) => input && Buffer.from(input).reverse(),
  perRow: ({ values }, { input = 'NULL' }) => values.reversed(input),
});

const substr = defineFunction({
  ...pure,
  name: 'SUBSTR',
  summary: 'Gives a part of some bytes. A position before the start or a negative length gives NULL.',
  example: "bx'010203', 2, 2",
  signature: {
    input: bytes,
    pos: input(integer, 'Where to start, counted from 1, or from the end if it is negative. 0 counts as 1.').required(),
    len: input(integer, 'The number of bytes. Without it, the part runs to the end.'),
  },
  returns: raw,
  run: async ({ input, pos, len }) => (input === null || pos === null ? null : part(input, pos, len)),
  perRow: ({ values: { binary } }, { input = 'NULL', pos = 'NULL', len = 'NULL' }) =>
    binary && sql.partSql(binary, input, pos, len),
});

export const utlRaw = defineModule({
  name: 'UTL_RAW',
  property: 'raw',
  routines: [
    bitFunction('and'),
    bitFunction('or'),
    bitFunction('xor'),
    bitComplement,
    compare,
    concat,
    copiesOf,
    length,
    reverse,
    substr,
    ...casts,
  ],
  yieldsToEngine: true,
  isInstalled: false,
});
