import { setLock } from '../../src/modules/stats/edit.js';
import { restoreFigures } from '../../src/modules/stats/restore.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { timestamp } from '../../src/routine/sql-types.js';
import * as shared from './parameters.js';

export const lockTableStats = defineProcedure({
  name: 'LOCK_TABLE_STATS',
  summary: 'Protects the statistics of a table, its columns, indexes and partitions from change.',
  example: "NULL, 'SALES'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    stattype: shared.stattype.default('ALL'),
  },
  run: (args, context) => setLock(context, args, true),
});

export const unlockTableStats = defineProcedure({
  name: 'UNLOCK_TABLE_STATS',
  summary: "Lets a table's statistics change again.",
  example: "NULL, 'SALES'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    stattype: shared.stattype.default('ALL'),
  },
  run: (args, context) => setLock(context, args, false),
});

export const restoreTableStats = defineProcedure({
  name: 'RESTORE_TABLE_STATS',
  summary: 'Brings back the statistics and the lock that a table had at a moment of the last 31 days.',
  example: "NULL, 'SALES', '2030-01-31 23:00:00'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    as_of_timestamp: input(timestamp, 'The moment, in the time zone of the connection unless it names one.').notNull(),
    restore_cluster_index: shared.unusedFlag('Whether a cluster index is restored too.'),
    force: shared.force,
    no_invalidate: shared.no_invalidate,
  },
  run: (args, context) => restoreFigures(context, args),
});
