import { exportFigures } from '../../src/modules/stats/transfer.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const exportTableStats = defineProcedure({
  name: 'EXPORT_TABLE_STATS',
  summary: 'Copies the statistics of a table and its partitions from the catalog to a user statistics table.',
  example: "NULL, 'SALES', stattab => 'SAVED_STATS'",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    partname: slots.partname,
    stattab: slots.requiredStattab,
    statid: slots.statid,
    cascade: slots.cascade,
    statown: slots.statown,
  },
  run: (args, context) => exportFigures(context, args),
});
