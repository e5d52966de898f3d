import type { Lob } from '../../src/modules/lob/contents.js';
import { LONGEST_BUFFER } from '../../src/modules/lob/limits.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { inOut, input, output } from '../../src/routine/signature.js';
import { integer } from '../../src/routine/sql-types.js';
import { contents, type LobKind } from './kinds.js';

const inMemory = { transactions: 'own' } as const;

/** The procedures that exist once for each kind of object. */
export function proceduresFor<Suffix extends string, Held extends Lob, Input>(kind: LobKind<Suffix, Held, Input>) {
  const { suffix, empty, units, blanks, sample } = kind;
  const changed = inOut(kind.lob, 'The object to change. NULL counts as empty.').required();
  const unchanged = inOut(kind.lob, 'The object.').required();
  const source = input(kind.lob, 'The object to read.').notNull();
  const buffer = input(kind.buffer, `The ${units} to write.`).notNull();
  const amount = input(integer, `The number of ${units}.`).notNull();
  const counted = inOut(integer, `How many ${units} are wanted, and then how many there were.`).notNull();
  const offset = input(integer, 'Where to start, counted from 1.');

  return [
    defineProcedure({
      ...inMemory,
      name: `APPEND_${suffix}`,
      summary: `Adds one ${suffix} to the end of another.`,
      example: `doc, ${sample}`,
      signature: { dest_lob: changed, src_lob: source },
      run: async ({ dest_lob, src_lob }) => ({ dest_lob: (await contents()).appended(dest_lob ?? empty, src_lob) }),
    }),
    defineProcedure({
      ...inMemory,
      name: `OPEN_${suffix}`,
      summary: 'Has no effect, as in Db2.',
      example: 'doc, DBMS_LOB.LOB_READWRITE',
      signature: { lob_loc: unchanged, open_mode: input(integer, 'LOB_READONLY or LOB_READWRITE.').notNull() },
      async run({ lob_loc, open_mode }) {
        (await contents()).requireBetween('open_mode', open_mode, 0, 1);
        return { lob_loc };
      },
    }),
    defineProcedure({
      ...inMemory,
      name: `CLOSE_${suffix}`,
      summary: 'Has no effect, as in Db2.',
      example: 'doc',
      signature: { lob_loc: unchanged },
      run: async ({ lob_loc }) => ({ lob_loc }),
    }),
    defineProcedure({
      ...inMemory,
      name: `COPY_${suffix}`,
      summary: `Writes a part of one ${suffix} over another. A gap is filled with ${blanks}.`,
      example: `doc, ${sample}, 2, 1, 2`,
      signature: {
        dest_lob: changed,
        src_lob: source,
        amount,
        dest_offset: offset.default(1),
        src_offset: offset.default(1),
      },
      async run({ dest_lob, src_lob, amount, dest_offset, src_offset }) {
        const lobs = await contents();
        lobs.requireBetween('amount', amount, 0);
        lobs.requireBetween('dest_offset', dest_offset, 1);
        lobs.requireBetween('src_offset', src_offset, 1);
        return { dest_lob: lobs.overwritten(dest_lob ?? empty, dest_offset, lobs.slice(src_lob, src_offset, amount)) };
      },
    }),
    defineProcedure({
      ...inMemory,
      name: `ERASE_${suffix}`,
      summary: `Fills a part of a ${suffix} with ${blanks}. Its length stays.`,
      example: 'doc, amount, 2',
      signature: { lob_loc: changed, amount: counted, offset: offset.default(1) },
      async run({ lob_loc, amount, offset }) {
        const lobs = await contents();
        lobs.requireBetween('amount', amount, 0);
        lobs.requireBetween('offset', offset, 1);
        return lobs.erased(lob_loc ?? empty, offset, amount);
      },
    }),
    defineProcedure({
      ...inMemory,
      name: `READ_${suffix}`,
      summary: `Reads a part of a ${suffix}. An offset past the end fails with SQLSTATE 02000.`,
      example: `${sample}, amount, 2, ?`,
      signature: {
        lob_loc: source,
        amount: counted,
        offset: offset.notNull(),
        buffer: output(kind.buffer, 'The part.'),
      },
      async run({ lob_loc, amount, offset }) {
        const lobs = await contents();
        lobs.requireBetween('amount', amount, 1, LONGEST_BUFFER);
        lobs.requireBetween('offset', offset, 1);
        return lobs.read(lob_loc, offset, amount);
      },
    }),
    defineProcedure({
      ...inMemory,
      name: `TRIM_${suffix}`,
      summary: `Shortens a ${suffix}.`,
      example: 'doc, 2',
      signature: { lob_loc: changed, newlen: input(integer, `The number of ${units} to keep.`).notNull() },
      async run({ lob_loc, newlen }) {
        const lobs = await contents();
        lobs.requireBetween('newlen', newlen, 0, lobs.lengthOf(lob_loc ?? empty));
        return { lob_loc: lobs.slice(lob_loc ?? empty, 1, newlen) };
      },
    }),
    defineProcedure({
      ...inMemory,
      name: `WRITE_${suffix}`,
      summary: `Writes the start of a buffer over a ${suffix}. A gap is filled with ${blanks}.`,
      example: `doc, 3, 1, ${sample}`,
      signature: { lob_loc: changed, amount, offset: offset.notNull(), buffer },
      async run({ lob_loc, amount, offset, buffer }) {
        const lobs = await contents();
        lobs.requireBetween('offset', offset, 1);
        return { lob_loc: lobs.overwritten(lob_loc ?? empty, offset, lobs.leading(buffer, amount)) };
      },
    }),
    defineProcedure({
      ...inMemory,
      name: `WRITEAPPEND_${suffix}`,
      summary: `Adds the start of a buffer to the end of a ${suffix}.`,
      example: `doc, 3, ${sample}`,
      signature: { lob_loc: changed, amount, buffer },
      async run({ lob_loc, amount, buffer }) {
        const lobs = await contents();
        return { lob_loc: lobs.appended(lob_loc ?? empty, lobs.leading(buffer, amount)) };
      },
    }),
  ] as const;
}
