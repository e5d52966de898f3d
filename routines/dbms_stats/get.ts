import { getFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as shared from './parameters.js';

export const getTableStats = defineProcedure({
  name: 'GET_TABLE_STATS',
  summary: "Gives a table's statistics.",
  example: "NULL, 'SALES', numrows => ?",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    numrows: shared.figureOut('numrows'),
    numblks: shared.figureOut('numblks'),
    avgrlen: shared.figureOut('avgrlen'),
    statown: shared.statown,
    cachedblk: shared.figureOut('cachedblk').alias('cacheblk'),
    cachehit: shared.figureOut('cachehit'),
  },
  run: (args, context) => getFigures(context, args),
});

export const getColumnStats = defineProcedure({
  name: 'GET_COLUMN_STATS',
  summary: "Gives a column's statistics.",
  example: "NULL, 'SALES', 'REGION', distcnt => ?, nullcnt => ?",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    colname: shared.colname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    distcnt: shared.figureOut('distcnt'),
    density: shared.densityOut,
    nullcnt: shared.figureOut('nullcnt'),
    avgclen: shared.figureOut('avgclen'),
    statown: shared.statown,
  },
  run: (args, context) => getFigures(context, args),
});

export const getIndexStats = defineProcedure({
  name: 'GET_INDEX_STATS',
  summary: "Gives an index's statistics.",
  example: "NULL, 'SALES_BY_REGION', numdist => ?",
  signature: {
    ownname: shared.ownname,
    indname: shared.indname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    numrows: shared.figureOut('numrows'),
    numlblks: shared.figureOut('numlblks').alias('numblks'),
    numdist: shared.figureOut('numdist'),
    avglblk: shared.figureOut('avglblk'),
    avgdblk: shared.figureOut('avgdblk'),
    clstfct: shared.figureOut('clstfct'),
    indlevel: shared.figureOut('indlevel'),
    statown: shared.statown,
    guessq: shared.figureOut('guessq'),
    cachedblk: shared.figureOut('cachedblk').alias('cacheblk'),
    cachehit: shared.figureOut('cachehit'),
  },
  run: (args, context) => getFigures(context, args),
});
