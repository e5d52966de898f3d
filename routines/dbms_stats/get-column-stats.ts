import { getFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const getColumnStats = defineProcedure({
  name: 'GET_COLUMN_STATS',
  summary: "Gives a column's statistics.",
  example: "NULL, 'SALES', 'REGION', distcnt => ?, nullcnt => ?",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    colname: slots.colname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    distcnt: slots.figureOut('distcnt'),
    density: slots.densityOut,
    nullcnt: slots.figureOut('nullcnt'),
    avgclen: slots.figureOut('avgclen'),
    statown: slots.statown,
  },
  run: (args, context) => getFigures(context, args),
});
