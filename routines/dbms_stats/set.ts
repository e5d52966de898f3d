import { setFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as shared from './parameters.js';

export const setTableStats = defineProcedure({
  name: 'SET_TABLE_STATS',
  summary: "Sets a table's statistics. Those left out keep their values.",
  example: "NULL, 'SALES', numrows => 1000000",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    numrows: shared.figureIn('numrows'),
    numblks: shared.figureIn('numblks'),
    avgrlen: shared.figureIn('avgrlen'),
    flags: shared.flags,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    cachedblk: shared.figureIn('cachedblk').alias('cacheblk'),
    cachehit: shared.figureIn('cachehit'),
    force: shared.force,
  },
  run: (args, context) => setFigures(context, args),
});

export const setColumnStats = defineProcedure({
  name: 'SET_COLUMN_STATS',
  summary: "Sets a column's statistics. Those left out keep their values.",
  example: "NULL, 'SALES', 'REGION', distcnt => 50",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    colname: shared.colname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    distcnt: shared.figureIn('distcnt'),
    density: shared.densityIn,
    nullcnt: shared.figureIn('nullcnt'),
    avgclen: shared.figureIn('avgclen'),
    flags: shared.flags,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    force: shared.force,
  },
  run: (args, context) => setFigures(context, args),
});

export const setIndexStats = defineProcedure({
  name: 'SET_INDEX_STATS',
  summary: "Sets an index's statistics. Those left out keep their values.",
  example: "NULL, 'SALES_BY_REGION', numdist => 50",
  signature: {
    ownname: shared.ownname,
    indname: shared.indname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    numrows: shared.figureIn('numrows'),
    numlblks: shared.figureIn('numlblks').alias('numblks'),
    numdist: shared.figureIn('numdist'),
    avglblk: shared.figureIn('avglblk'),
    avgdblk: shared.figureIn('avgdblk'),
    clstfct: shared.figureIn('clstfct'),
    indlevel: shared.figureIn('indlevel'),
    flags: shared.flags,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    guessq: shared.figureIn('guessq'),
    cachedblk: shared.figureIn('cachedblk').alias('cacheblk'),
    cachehit: shared.figureIn('cachehit'),
    force: shared.force,
  },
  run: (args, context) => setFigures(context, args),
});
