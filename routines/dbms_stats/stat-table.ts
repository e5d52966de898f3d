import { EspalierError } from '../../src/base/errors.js';
import { createStatTable as create, findStatTable } from '../../src/modules/stats/catalog/stat-table.js';
import { targetNamed } from '../../src/modules/stats/catalog/target.js';
import { exportFigures, importFigures } from '../../src/modules/stats/transfer.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { onEachTarget } from './handlers.js';
import * as shared from './parameters.js';

export const createStatTable = defineProcedure({
  name: 'CREATE_STAT_TABLE',
  summary: 'Creates a user statistics table, which holds figures apart from the catalog.',
  example: "NULL, 'SAVED_STATS'",
  signature: {
    ownname: shared.ownname,
    stattab: shared.requiredStattab,
    tblspace: shared.tblspace,
  },
  run: ({ ownname, stattab }, context) => create(context, ownname, stattab),
});

export const dropStatTable = defineProcedure({
  name: 'DROP_STAT_TABLE',
  summary: 'Drops a user statistics table. It refuses any other table.',
  example: "NULL, 'SAVED_STATS'",
  signature: {
    ownname: shared.ownname,
    stattab: shared.requiredStattab,
  },
  async run({ ownname, stattab }, context) {
    await context.engine.drop(await findStatTable(context, 'ownname', ownname, stattab));
  },
});

export const exportTableStats = defineProcedure({
  name: 'EXPORT_TABLE_STATS',
  summary: 'Copies the statistics of a table and its partitions from the catalog to a user statistics table.',
  example: "NULL, 'SALES', stattab => 'SAVED_STATS'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    partname: shared.partname,
    stattab: shared.requiredStattab,
    statid: shared.statid,
    cascade: shared.cascade,
    statown: shared.statown,
  },
  run: async (args, context) => exportFigures(await targetNamed(context, args), args.cascade),
});

export const importTableStats = defineProcedure({
  name: 'IMPORT_TABLE_STATS',
  summary: 'Copies the statistics of a table and its partitions from a user statistics table to the catalog.',
  example: "NULL, 'SALES', stattab => 'SAVED_STATS'",
  signature: {
    ...exportTableStats.signature,
    no_invalidate: shared.no_invalidate,
    force: shared.force,
    pad_pages: shared.pad_pages,
  },
  run: async (args, context) => importFigures(await targetNamed(context, args), args),
});

export const exportSchemaStats = defineProcedure({
  name: 'EXPORT_SCHEMA_STATS',
  summary: "Copies the statistics of a schema's tables from the catalog to a user statistics table.",
  example: "NULL, 'SAVED_STATS'",
  signature: {
    ownname: shared.ownname,
    stattab: shared.requiredStattab,
    statid: shared.statid,
    statown: shared.statown,
  },
  run: async (args, context) => void (await onEachTarget(context, args, (target) => exportFigures(target, true))),
});

export const importSchemaStats = defineProcedure({
  name: 'IMPORT_SCHEMA_STATS',
  summary: "Copies the statistics of a schema's tables from a user statistics table to the catalog.",
  example: "NULL, 'SAVED_STATS'",
  signature: {
    ...exportSchemaStats.signature,
    no_invalidate: shared.no_invalidate,
    force: shared.force,
    pad_pages: shared.pad_pages,
  },
  async run(args, context) {
    if ((await onEachTarget(context, args, (target) => importFigures(target, { ...args, cascade: true }))) > 0) return;
    throw new EspalierError(
      'NO_STATISTICS',
      `${args.stattab} holds nothing under that label for a table that may be changed. To import into another schema, change C5 in its rows.`,
    );
  },
});
