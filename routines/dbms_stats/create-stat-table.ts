import { createStatTable as create } from '../../src/modules/stats/stat-table.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const createStatTable = defineProcedure({
  name: 'CREATE_STAT_TABLE',
  summary: 'Creates a user statistics table, which holds figures apart from the catalog.',
  example: "NULL, 'SAVED_STATS'",
  signature: {
    ownname: slots.ownname,
    stattab: slots.requiredStattab,
    tblspace: slots.tblspace,
  },
  run: ({ ownname, stattab }, context) => create(context, ownname, stattab),
});
