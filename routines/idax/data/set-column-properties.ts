import { setColumnProperties as set } from '../../../src/analysis/set-properties.js';
import { table } from '../../../src/routine/parameter.js';
import { defineRoutine } from '../../../src/routine/routine.js';
import { columnKeys } from '../keys.js';
import { columnCount } from './keys.js';

export const setColumnProperties = defineRoutine({
  module: 'IDAX',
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
