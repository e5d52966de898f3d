import { importFigures } from '../../src/modules/stats/transfer.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { exportTableStats } from './export-table-stats.js';
import * as slots from './slots.js';

export const importTableStats = defineProcedure({
  name: 'IMPORT_TABLE_STATS',
  summary: 'Copies the statistics of a table and its partitions from a user statistics table to the catalog.',
  example: "NULL, 'SALES', stattab => 'SAVED_STATS'",
  signature: {
    ...exportTableStats.signature,
    no_invalidate: slots.no_invalidate,
    force: slots.force,
  },
  run: (args, context) => importFigures(context, args),
});
