import { EspalierError } from '../../src/base/errors.js';
import { blobText } from '../../src/engines/blobs.js';
import { BLOB, VARCHAR } from '../../src/engines/types.js';
import type { Lob } from '../../src/modules/lob/contents.js';
import { LONGEST_BUFFER, LONGEST_LOB } from '../../src/modules/lob/limits.js';
import { compareSql, instrSql, lengthSql, substrSql } from '../../src/modules/lob/per-row.js';
import { defineFunction } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { anyValue, integer, type SqlType } from '../../src/routine/sql-types.js';
import { BYTES, contents, TEXT } from './kinds.js';

const pure = { transactions: 'own', isStable: true } as const;

const either: SqlType<Lob, string | Uint8Array> = {
  name: 'BLOB or CLOB',
  dataType: VARCHAR,
  convert: (value, type) => (type?.name === BLOB.name ? BYTES : TEXT).lob.convert(value, type),
};

const lob = input(either, 'The object.').required();
const offset = input(integer, 'Where to start, counted from 1.').default(1);

function requireOneKind(first: Lob, second: Lob): void {
  if (typeof first === typeof second) return;
  throw new EspalierError('UNSUPPORTED_TYPE', 'One argument is text and the other is bytes. Convert one with UTL_RAW.');
}

export const compare = defineFunction({
  ...pure,
  name: 'COMPARE',
  summary: 'Gives 0 if parts of two objects are equal, and otherwise 1. A number out of range gives NULL.',
  example: "'abcd', 'xbcd', 3, 2, 2",
  signature: {
    lob_1: lob,
    lob_2: lob,
    amount: input(integer, 'The length of the parts.').default(LONGEST_LOB),
    offset_1: offset,
    offset_2: offset,
  },
  returns: integer,
  async run({ lob_1, lob_2, amount, offset_1, offset_2 }) {
    if (lob_1 === null || lob_2 === null || amount < 0 || offset_1 < 1 || offset_2 < 1) return null;
    requireOneKind(lob_1, lob_2);
    const { slice } = await contents();
    return Buffer.from(slice(lob_1, offset_1, amount)).equals(Buffer.from(slice(lob_2, offset_2, amount))) ? 0 : 1;
  },
  perRow: compareSql,
});

export const getStorageLimit = defineFunction({
  ...pure,
  name: 'GET_STORAGE_LIMIT',
  summary: 'Gives the length of the largest object that these routines take.',
  example: '',
  signature: {},
  returns: integer,
  run: async () => LONGEST_LOB,
  perRow: () => String(LONGEST_LOB),
});

export const getLength = defineFunction({
  ...pure,
  name: 'GETLENGTH',
  summary: 'Counts the bytes of a BLOB or the characters of a CLOB.',
  example: "'abcd'",
  signature: { lob_loc: lob },
  returns: integer,
  run: async ({ lob_loc }) => (lob_loc === null ? null : (await contents()).lengthOf(lob_loc)),
  perRow: lengthSql,
});

export const instr = defineFunction({
  ...pure,
  name: 'INSTR',
  summary:
    'Gives the position of a match, or 0 if there is none. An empty pattern or a number out of range gives NULL.',
  example: "'banana', 'an', 1, 2",
  signature: {
    lob_loc: lob,
    pattern: input(either, 'The text or bytes to find.').required(),
    offset,
    nth: input(integer, 'Which match is wanted. Matches may overlap.').default(1),
  },
  returns: integer,
  async run({ lob_loc, pattern, offset, nth }) {
    if (lob_loc === null || !pattern?.length || offset < 1 || nth < 1) return null;
    requireOneKind(lob_loc, pattern);
    return (await contents()).positionOf(lob_loc, pattern, offset, nth);
  },
  perRow: instrSql,
});

export const isOpen = defineFunction({
  ...pure,
  name: 'ISOPEN',
  summary: 'Always gives 1, as in Db2.',
  example: "'abcd'",
  signature: { lob_loc: lob },
  returns: integer,
  run: async () => 1,
  perRow: () => 'CAST(1 AS INTEGER)',
});

export const substr = defineFunction({
  ...pure,
  name: 'SUBSTR',
  summary: 'Gives a part of an object. A number out of range gives NULL.',
  example: "'abcd', 2, 3",
  signature: {
    lob_loc: lob,
    amount: input(integer, 'The length of the part. More than 32,767 counts as that.').default(LONGEST_BUFFER),
    offset,
  },
  returns: anyValue,
  async run({ lob_loc, amount, offset }) {
    if (lob_loc === null || amount < 0 || offset < 1) return null;
    const part = (await contents()).slice(lob_loc, offset, Math.min(amount, LONGEST_BUFFER));
    return typeof part === 'string' ? { value: part, type: VARCHAR } : { value: blobText(part), type: BLOB };
  },
  perRow: substrSql,
});
