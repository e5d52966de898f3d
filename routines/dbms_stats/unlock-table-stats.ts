import { setLock } from '../../src/modules/stats/locks.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const unlockTableStats = defineProcedure({
  name: 'UNLOCK_TABLE_STATS',
  summary: "Lets a table's statistics change again.",
  example: "NULL, 'SALES'",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    stattype: slots.stattype.default('ALL'),
  },
  run: (args, context) => setLock(context, args, false),
});
