import { INTEGER } from '../../src/engines/types.js';
import {
  forgetDroppedTables,
  provideViews,
  readInfoStats,
  readUpdateStatistics,
} from '../../src/modules/stats/commands.js';
import { defineModule } from '../../src/routine/module.js';
import { deleteColumnStats, deleteIndexStats, deleteTableStats } from './delete.js';
import { gatherIndexStats, gatherSchemaStats, gatherTableStats, OBJECTTAB } from './gather.js';
import { getColumnStats, getIndexStats, getTableStats } from './get.js';
import { lockTableStats, restoreTableStats, unlockTableStats } from './lock-and-restore.js';
import { setColumnStats, setIndexStats, setTableStats } from './set.js';
import { createStatTable, dropStatTable, exportTableStats, importTableStats } from './stat-table.js';

export const dbmsStats = defineModule({
  name: 'DBMS_STATS',
  property: 'stats',
  routines: [
    createStatTable,
    deleteColumnStats,
    deleteIndexStats,
    deleteTableStats,
    dropStatTable,
    exportTableStats,
    gatherIndexStats,
    gatherSchemaStats,
    gatherTableStats,
    getColumnStats,
    getIndexStats,
    getTableStats,
    importTableStats,
    lockTableStats,
    restoreTableStats,
    setColumnStats,
    setIndexStats,
    setTableStats,
    unlockTableStats,
  ],
  constants: { AUTO_SAMPLE_SIZE: { value: 0, type: INTEGER } },
  types: [OBJECTTAB],
  statements: [readUpdateStatistics, readInfoStats],
  beforeSql: provideViews,
  afterSql: forgetDroppedTables,
});
