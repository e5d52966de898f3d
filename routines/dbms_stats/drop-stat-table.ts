import { findStatTable } from '../../src/modules/stats/stat-table.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const dropStatTable = defineProcedure({
  name: 'DROP_STAT_TABLE',
  summary: 'Drops a user statistics table. It refuses any other table.',
  example: "NULL, 'SAVED_STATS'",
  signature: {
    ownname: slots.ownname,
    stattab: slots.requiredStattab,
  },
  async run({ ownname, stattab }, context) {
    await context.engine.drop(await findStatTable(context, 'ownname', ownname, stattab));
  },
});
