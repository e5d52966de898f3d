import { summarise } from '../../../src/analysis/summary.js';
import { dropSummary } from '../../../src/analysis/summary-tables.js';
import { BIGINT } from '../../../src/engines/types.js';
import { table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { replace } from '../keys.js';
import { chosenColumns, columnCount } from './keys.js';

export const summary1000 = defineRoutine({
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
  db2Columns: { NUMCOLS: 'NUMROWS' },
  run: async (args, context) => ({ NUMCOLS: await summarise(context, args) }),
});

export const dropSummary1000 = defineRoutine({
  name: 'DROP_SUMMARY1000',
  summary: 'Drops the tables that SUMMARY1000 wrote, and nothing else.',
  example: 'intable=overview',
  parameters: { intable: table('The name that SUMMARY1000 had as outtable.').required() },
  result: { row: { NUMTABLES: BIGINT } },
  run: async ({ intable }, context) => ({ NUMTABLES: await dropSummary(context, intable) }),
});
