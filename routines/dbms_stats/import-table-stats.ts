import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { importFigures } from '../../src/stats/transfer.js';
import * as slots from './slots.js';

export const importTableStats = defineProcedure({
  module: 'DBMS_STATS',
  name: 'IMPORT_TABLE_STATS',
  summary: 'Copies the statistics of a table and its partitions from a user statistics table to the catalog.',
  example: "NULL, 'SALES', stattab => 'SAVED_STATS'",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    partname: slots.partname,
    stattab: input(slots.name, 'The user statistics table.').notNull(),
    statid: slots.statid,
    cascade: slots.cascade,
    statown: slots.statown,
    no_invalidate: slots.no_invalidate,
    force: slots.force,
  },
  run: (args, context) => importFigures(context, args),
});
