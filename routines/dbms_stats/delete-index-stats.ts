import { deleteFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import * as slots from './slots.js';

export const deleteIndexStats = defineProcedure({
  name: 'DELETE_INDEX_STATS',
  summary: "Deletes an index's statistics, which then read as -1.",
  example: "NULL, 'SALES_BY_REGION'",
  signature: {
    ownname: slots.ownname,
    indname: slots.indname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    cascade_parts: slots.cascade_parts,
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    stattype: slots.stattype.default('ALL'),
    force: slots.force,
  },
  run: (args, context) => deleteFigures(context, args),
});
