import { PROPERTIES_LAYOUT, writeColumnProperties } from '../../../src/analysis/column-properties.js';
import { setColumnProperties as set } from '../../../src/analysis/set-properties.js';
import { columnsOf } from '../../../src/engines/types.js';
import { flag, table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { columnKeys, replace } from '../keys.js';
import { columnCount } from './keys.js';

export const columnProperties = defineRoutine({
  name: 'COLUMN_PROPERTIES',
  summary: 'Writes down the type and role of each column, as a table that other routines take as colPropertiesTable.',
  example: 'intable=customers, outtable=roles, incolumn=id:id; left_us:target; zip:nom',
  parameters: {
    intable: table('The table or view to describe.').required(),
    outtable: table('The table to create.').required(),
    ...columnKeys,
    withstatistics: flag('Whether to fill the columns from CARDINALITY on.').default(false),
    replace,
  },
  result: { sets: { 'The rows of outtable': PROPERTIES_LAYOUT } },
  run: async (args, context) => [
    { columns: columnsOf(PROPERTIES_LAYOUT), rows: await writeColumnProperties(context, args) },
  ],
});

export const setColumnProperties = defineRoutine({
  name: 'SET_COLUMN_PROPERTIES',
  summary: 'Changes types and roles in a properties table, and gives the number of columns that changed.',
  example: 'intable=customers, colPropertiesTable=roles, incolumn=name:ignore',
  parameters: {
    intable: table('The table or view that the properties describe.').required(),
    colPropertiesTable: table('The properties table to change.').required(),
    incolumn: columnKeys.incolumn.required(),
  },
  result: columnCount,
  run: async (args, context) => ({ NUMCOLS: await set(context, args) }),
});
