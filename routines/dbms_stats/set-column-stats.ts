import { setFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const setColumnStats = defineProcedure({
  name: 'SET_COLUMN_STATS',
  summary: "Sets a column's statistics. Those left out keep their values.",
  example: "NULL, 'SALES', 'REGION', distcnt => 50",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    colname: slots.colname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    distcnt: slots.figureIn('distcnt'),
    density: slots.densityIn,
    nullcnt: slots.figureIn('nullcnt'),
    avgclen: slots.figureIn('avgclen'),
    flags: slots.flags,
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    force: slots.force,
  },
  run: (args, context) => setFigures(context, args),
});
