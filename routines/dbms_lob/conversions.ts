import { EspalierError } from '../../src/base/errors.js';
import type { Lob } from '../../src/modules/lob/contents.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { type InValues, inOut, input, output } from '../../src/routine/signature.js';
import { integer } from '../../src/routine/sql-types.js';
import { BYTES, contents, TEXT } from './kinds.js';

const UTF8_CODE_PAGE = 1208;

const positions = {
  amount: input(integer, 'How much of the source to convert.').notNull(),
  dest_offset: inOut(
    integer,
    'Where to write, counted from 1, and then the position after what was written.',
  ).notNull(),
  src_offset: inOut(integer, 'Where to read, counted from 1, and then the position after what was read.').notNull(),
  blob_csid: input(integer, 'The code page of the bytes: 1208 or 0, which both mean UTF-8.').notNull(),
  lang_context: input(integer, 'Must be 0.').notNull(),
  warning: output(integer, 'Always 0.'),
};

async function converted<From extends Lob, To extends Lob>(
  source: From,
  destination: To,
  { amount, dest_offset, src_offset, blob_csid, lang_context }: InValues<typeof positions>,
  convert: (part: From) => To,
) {
  const lobs = await contents();
  if (blob_csid !== UTF8_CODE_PAGE && blob_csid !== 0) {
    throw new EspalierError('INVALID_PARAMETER', `blob_csid is ${blob_csid}. Only UTF-8 is supported: give 1208 or 0.`);
  }
  lobs.requireBetween('lang_context', lang_context, 0, 0);
  lobs.requireBetween('amount', amount, 0);
  lobs.requireBetween('dest_offset', dest_offset, 1);
  lobs.requireBetween('src_offset', src_offset, 1);
  const read = lobs.slice(source, src_offset, amount);
  const written = convert(read);
  return {
    dest_lob: lobs.overwritten(destination, dest_offset, written),
    dest_offset: dest_offset + lobs.lengthOf(written),
    src_offset: src_offset + lobs.lengthOf(read),
    warning: 0,
  };
}

export const convertToBlob = defineProcedure({
  transactions: 'own',
  name: 'CONVERTTOBLOB',
  summary: 'Writes characters of a CLOB into a BLOB as UTF-8.',
  example: "bytes, 'abc', 3, dest_offset, src_offset, 1208, 0, ?",
  signature: {
    dest_lob: inOut(BYTES.lob, 'The object to change. NULL counts as empty.').required(),
    src_clob: input(TEXT.lob, 'The text.').notNull(),
    ...positions,
  },
  run: (args) => converted(args.src_clob, args.dest_lob ?? BYTES.empty, args, (part): Buffer => Buffer.from(part)),
});

export const convertToClob = defineProcedure({
  transactions: 'own',
  name: 'CONVERTTOCLOB',
  summary: 'Reads bytes of a BLOB as UTF-8, and writes them into a CLOB.',
  example: "doc, bx'616263', 3, dest_offset, src_offset, 1208, 0, ?",
  signature: {
    dest_lob: inOut(TEXT.lob, 'The object to change. NULL counts as empty.').required(),
    src_blob: input(BYTES.lob, 'The bytes.').notNull(),
    ...positions,
  },
  run: async (args) => converted(args.src_blob, args.dest_lob ?? TEXT.empty, args, (await contents()).decoded),
});
