import { parseScalings } from '../../../src/analysis/normalising/items.js';
import { normalise } from '../../../src/analysis/normalising/normalise.js';
import { BIGINT } from '../../../src/engines/types.js';
import { column, list, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';

export const stdNorm = defineRoutine({
  name: 'STD_NORM',
  summary: 'Standardises or normalises columns, and writes them to a new table.',
  example: 'intable=customers, id=id, incolumn=age:S; left_us:L, outtable=scaled',
  yieldsToEngine: true,
  parameters: {
    intable: table('The table or view to read.').required(),
    incolumn: list(
      "The columns to write. L leaves one as it is, S standardises it, N divides it by its largest magnitude, and U by its length. C divides a pair by its row's length, and V by that of the longest row.",
      'a:L; b:S; c/d:C',
      parseScalings,
    )
      .withProperties<'L' | 'S' | 'N' | 'U' | 'C' | 'V'>()
      .required(),
    id: column('The column that tells rows apart: unique, and never NULL.').required(),
    outtable: table('The table to create, with the by column, the id and the listed columns.').required(),
    by: column('A column whose values each get their own means and scales.'),
    replace,
  },
  result: { row: { NUMROWS: BIGINT } },
  run: async (args, context) => ({ NUMROWS: await normalise(context, args) }),
});
