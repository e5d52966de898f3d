import { deleteFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import * as slots from './slots.js';

export const deleteColumnStats = defineProcedure({
  name: 'DELETE_COLUMN_STATS',
  summary: "Deletes a column's statistics, which then read as -1.",
  example: "NULL, 'SALES', 'REGION'",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    colname: slots.colname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    cascade_parts: slots.cascade_parts,
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    force: slots.force,
    col_stat_type: input(
      slots.oneOf(['ALL', 'HISTOGRAM']),
      'ALL, or HISTOGRAM for the histogram and common values alone.',
    ).default('ALL'),
  },
  run: (args, context) => deleteFigures(context, args),
});
