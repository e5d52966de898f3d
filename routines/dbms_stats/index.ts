import { INTEGER } from '../../src/engines/types.js';
import {
  forgetDroppedTables,
  provideViews,
  readInfoStats,
  readUpdateStatistics,
} from '../../src/modules/stats/commands.js';
import { defineModule } from '../../src/routine/module.js';
import { createStatTable } from './create-stat-table.js';
import { deleteColumnStats } from './delete-column-stats.js';
import { deleteIndexStats } from './delete-index-stats.js';
import { deleteTableStats } from './delete-table-stats.js';
import { dropStatTable } from './drop-stat-table.js';
import { exportTableStats } from './export-table-stats.js';
import { gatherIndexStats } from './gather-index-stats.js';
import { gatherSchemaStats, OBJECTTAB } from './gather-schema-stats.js';
import { gatherTableStats } from './gather-table-stats.js';
import { getColumnStats } from './get-column-stats.js';
import { getIndexStats } from './get-index-stats.js';
import { getTableStats } from './get-table-stats.js';
import { importTableStats } from './import-table-stats.js';
import { lockTableStats } from './lock-table-stats.js';
import { restoreTableStats } from './restore-table-stats.js';
import { setColumnStats } from './set-column-stats.js';
import { setIndexStats } from './set-index-stats.js';
import { setTableStats } from './set-table-stats.js';
import { unlockTableStats } from './unlock-table-stats.js';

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
