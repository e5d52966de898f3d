import { BOOLEAN, INTEGER } from '../../src/engines/types.js';
import {
  type ExportStatisticsOptions,
  exportDocument,
  type ImportStatisticsOptions,
  importDocument,
} from '../../src/modules/stats/clone.js';
import {
  forgetDroppedTables,
  provideViews,
  readInfoStats,
  readRunstats,
  readUpdateStatistics,
} from '../../src/modules/stats/commands.js';
import type { CallOptions } from '../../src/routine/context.js';
import { defineModule } from '../../src/routine/module.js';
import * as advice from './advice.js';
import * as deleting from './delete.js';
import * as diff from './diff.js';
import * as gather from './gather.js';
import * as get from './get.js';
import * as history from './lock-and-restore.js';
import * as pending from './pending.js';
import * as preferences from './preferences.js';
import * as set from './set.js';
import * as statTable from './stat-table.js';

export const dbmsStats = defineModule({
  name: 'DBMS_STATS',
  property: 'stats',
  routines: [
    gather.gatherTableStats,
    gather.gatherIndexStats,
    gather.gatherSchemaStats,
    gather.gatherDatabaseStats,
    gather.copyTableStats,
    advice.adviseTableStats,
    advice.adviseSchemaStats,
    advice.resetAdvice,
    advice.createExtendedStats,
    advice.dropExtendedStats,
    get.getTableStats,
    get.getColumnStats,
    get.getIndexStats,
    set.setTableStats,
    set.setColumnStats,
    set.setIndexStats,
    deleting.deleteTableStats,
    deleting.deleteColumnStats,
    deleting.deleteIndexStats,
    deleting.deleteSchemaStats,
    preferences.setTablePrefs,
    preferences.setSchemaPrefs,
    preferences.setGlobalPrefs,
    preferences.getPrefs,
    preferences.deleteTablePrefs,
    pending.tryPendingStats,
    pending.publishPendingStats,
    pending.deletePendingStats,
    diff.diffInPending,
    diff.diffInHistory,
    diff.diffInStattab,
    history.lockTableStats,
    history.unlockTableStats,
    history.lockSchemaStats,
    history.unlockSchemaStats,
    history.restoreTableStats,
    history.restoreSchemaStats,
    statTable.createStatTable,
    statTable.dropStatTable,
    statTable.exportTableStats,
    statTable.importTableStats,
    statTable.exportSchemaStats,
    statTable.importSchemaStats,
  ],
  constants: {
    AUTO_SAMPLE_SIZE: { value: 0, type: INTEGER },
    AUTO_CASCADE: { value: null, type: BOOLEAN },
    AUTO_INVALIDATE: { value: null, type: BOOLEAN },
    AUTO_DEGREE: { value: 32_768, type: INTEGER },
    DEFAULT_DEGREE: { value: 32_767, type: INTEGER },
  },
  types: [gather.OBJECTTAB],
  statements: [readUpdateStatistics, readInfoStats, readRunstats],
  beforeSql: provideViews,
  afterSql: forgetDroppedTables,
  api: (run) => ({
    /** The statistics of a schema's tables, as JSON. */
    exportStatistics: (what: ExportStatisticsOptions = {}, options: CallOptions = {}): Promise<string> =>
      run(options, (context) => exportDocument(context, what)),
    /** Imports what `exportStatistics` gave, all or nothing, and gives the number of tables and partitions. */
    importStatistics: (what: ImportStatisticsOptions, options: CallOptions = {}): Promise<number> =>
      run(options, (context) => importDocument(context, what)),
  }),
});
