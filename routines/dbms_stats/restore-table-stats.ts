import { restoreFigures } from '../../src/modules/stats/restore.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { timestamp } from '../../src/routine/sql-types.js';
import * as slots from './slots.js';

export const restoreTableStats = defineProcedure({
  name: 'RESTORE_TABLE_STATS',
  summary: 'Brings back the statistics and the lock that a table had at a moment of the last 31 days.',
  example: "NULL, 'SALES', '2030-01-31 23:00:00'",
  signature: {
    ownname: slots.ownname,
    tabname: slots.tabname,
    as_of_timestamp: input(timestamp, 'The moment, in the time zone of the connection unless it names one.').notNull(),
    restore_cluster_index: slots.unusedFlag('Whether a cluster index is restored too.'),
    force: slots.force,
    no_invalidate: slots.no_invalidate,
  },
  run: (args, context) => restoreFigures(context, args),
});
