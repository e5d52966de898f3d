import { setFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const setTableStats = defineProcedure({
  name: 'SET_TABLE_STATS',
  summary: "Sets a table's statistics. Those left out keep their values.",
  example: "NULL, 'SALES', numrows => 1000000",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    numrows: slots.figureIn('numrows'),
    numblks: slots.figureIn('numblks'),
    avgrlen: slots.figureIn('avgrlen'),
    flags: slots.flags,
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    cachedblk: slots.figureIn('cachedblk').alias('cacheblk'),
    cachehit: slots.figureIn('cachehit'),
    force: slots.force,
  },
  run: (args, context) => setFigures(context, args),
});
