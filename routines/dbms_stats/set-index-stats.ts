import { setFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const setIndexStats = defineProcedure({
  name: 'SET_INDEX_STATS',
  summary: "Sets an index's statistics. Those left out keep their values.",
  example: "NULL, 'SALES_BY_REGION', numdist => 50",
  signature: {
    ownname: slots.ownname,
    indname: slots.indname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    numrows: slots.figureIn('numrows'),
    numlblks: slots.figureIn('numlblks').alias('numblks'),
    numdist: slots.figureIn('numdist'),
    avglblk: slots.figureIn('avglblk'),
    avgdblk: slots.figureIn('avgdblk'),
    clstfct: slots.figureIn('clstfct'),
    indlevel: slots.figureIn('indlevel'),
    flags: slots.flags,
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    guessq: slots.figureIn('guessq'),
    cachedblk: slots.figureIn('cachedblk').alias('cacheblk'),
    cachehit: slots.figureIn('cachehit'),
    force: slots.force,
  },
  run: (args, context) => setFigures(context, args),
});
