import { getFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const getIndexStats = defineProcedure({
  name: 'GET_INDEX_STATS',
  summary: "Gives an index's statistics.",
  example: "NULL, 'SALES_BY_REGION', numdist => ?",
  signature: {
    ownname: slots.ownname,
    indname: slots.indname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    numrows: slots.figureOut('numrows'),
    numlblks: slots.figureOut('numlblks').alias('numblks'),
    numdist: slots.figureOut('numdist'),
    avglblk: slots.figureOut('avglblk'),
    avgdblk: slots.figureOut('avgdblk'),
    clstfct: slots.figureOut('clstfct'),
    indlevel: slots.figureOut('indlevel'),
    statown: slots.statown,
    guessq: slots.figureOut('guessq'),
    cachedblk: slots.figureOut('cachedblk').alias('cacheblk'),
    cachehit: slots.figureOut('cachehit'),
  },
  run: (args, context) => getFigures(context, args),
});
