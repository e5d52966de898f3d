import { EspalierError } from '../../src/base/errors.js';
import { setLock } from '../../src/modules/stats/edit.js';
import { restoreFigures } from '../../src/modules/stats/restore.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { timestamp } from '../../src/routine/sql-types.js';
import { onEachTable, onTable } from './handlers.js';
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
  run: (args, context) => onTable(context, args, (stats, table) => setLock(stats, table, true)),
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
  run: (args, context) => onTable(context, args, (stats, table) => setLock(stats, table, false)),
});

const as_of_timestamp = input(
  timestamp,
  'The moment, in the time zone of the connection unless it names one.',
).notNull();

export const restoreTableStats = defineProcedure({
  name: 'RESTORE_TABLE_STATS',
  summary: 'Brings back the statistics and the lock that a table had at a moment of the last 31 days.',
  example: "NULL, 'SALES', '2030-01-31 23:00:00'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    as_of_timestamp,
    restore_cluster_index: shared.unusedFlag('Whether a cluster index is restored too.'),
    force: shared.force,
    no_invalidate: shared.no_invalidate,
  },
  run: (args, context) => onTable(context, args, (stats, table) => restoreFigures(stats, table, args)),
});

const ofSchema = { ownname: shared.ownname, stattype: shared.stattype.default('ALL') };

export const lockSchemaStats = defineProcedure({
  name: 'LOCK_SCHEMA_STATS',
  summary: 'Locks the statistics of each table that a schema has now.',
  example: 'NULL',
  signature: ofSchema,
  run: async (args, context) => void (await onEachTable(context, args, (stats, table) => setLock(stats, table, true))),
});

export const unlockSchemaStats = defineProcedure({
  name: 'UNLOCK_SCHEMA_STATS',
  summary: "Lets the statistics of a schema's tables change again.",
  example: 'NULL',
  signature: ofSchema,
  run: async (args, context) => void (await onEachTable(context, args, (stats, table) => setLock(stats, table, false))),
});

export const restoreSchemaStats = defineProcedure({
  name: 'RESTORE_SCHEMA_STATS',
  summary: 'Does what RESTORE_TABLE_STATS does for each table of a schema whose history reaches the moment.',
  example: "NULL, '2030-01-31 23:00:00'",
  signature: { ownname: shared.ownname, as_of_timestamp, force: shared.force, no_invalidate: shared.no_invalidate },
  async run(args, context) {
    if ((await onEachTable(context, args, (stats, table) => restoreFigures(stats, table, args))) > 0) return;
    throw new EspalierError(
      'NO_STATISTICS',
      `No table that may be changed has a history that reaches back to ${args.as_of_timestamp}. SYSSTAT.HISTORY lists the times.`,
    );
  },
});
