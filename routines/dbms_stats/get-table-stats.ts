import { getFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const getTableStats = defineProcedure({
  name: 'GET_TABLE_STATS',
  summary: "Gives a table's statistics.",
  example: "NULL, 'SALES', numrows => ?",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    numrows: slots.figureOut('numrows'),
    numblks: slots.figureOut('numblks'),
    avgrlen: slots.figureOut('avgrlen'),
    statown: slots.statown,
    cachedblk: slots.figureOut('cachedblk').alias('cacheblk'),
    cachehit: slots.figureOut('cachehit'),
  },
  run: (args, context) => getFigures(context, args),
});
