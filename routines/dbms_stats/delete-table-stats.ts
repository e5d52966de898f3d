import { deleteFigures } from '../../src/modules/stats/edit.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { boolean } from '../../src/routine/sql-types.js';
import * as slots from './slots.js';

export const deleteTableStats = defineProcedure({
  name: 'DELETE_TABLE_STATS',
  summary: "Deletes a table's statistics, which then read as -1.",
  example: "NULL, 'SALES'",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    partname: slots.partname,
    stattab: slots.stattab,
    statid: slots.statid,
    cascade_parts: slots.cascade_parts,
    cascade_columns: input(boolean, 'Whether the columns lose their figures too.').default(true),
    cascade_indexes: input(boolean, 'Whether the indexes lose their figures too.').default(true),
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    stattype: slots.stattype.default('ALL'),
    force: slots.force,
  },
  run: (args, context) => deleteFigures(context, args),
});
