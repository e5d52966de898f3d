import { summarise } from '../../../src/analysis/summary.js';
import { table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';
import { chosenColumns, columnCount } from './keys.js';

export const summary1000 = defineRoutine({
  module: 'IDAX',
  name: 'SUMMARY1000',
  summary: 'Describes each column of a table: missing and distinct values, the commonest one, and moments.',
  example: 'intable=customers, outtable=overview',
  parameters: {
    intable: table('The table or view to describe.').required(),
    outtable: table('The table to create. Two more add _NUM and _CHAR to its name.').required(),
    incolumn: chosenColumns,
    replace,
  },
  result: columnCount,
  run: async (args, context) => ({ NUMCOLS: await summarise(context, args) }),
});
