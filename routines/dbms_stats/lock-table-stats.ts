import { setLock } from '../../src/modules/stats/locks.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const lockTableStats = defineProcedure({
  name: 'LOCK_TABLE_STATS',
  summary: 'Protects the statistics of a table, its columns, indexes and partitions from change.',
  example: "NULL, 'SALES'",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    stattype: slots.stattype.default('ALL'),
  },
  run: (args, context) => setLock(context, args, true),
});
