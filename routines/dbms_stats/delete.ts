import { deleteFigures, deleteSelected } from '../../src/modules/stats/edit.js';
import { EVERYTHING } from '../../src/modules/stats/gathering/method-opt.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { boolean } from '../../src/routine/sql-types.js';
import { onEachTarget } from './handlers.js';
import * as shared from './parameters.js';

export const deleteTableStats = defineProcedure({
  name: 'DELETE_TABLE_STATS',
  summary: "Deletes a table's statistics, which then read as -1.",
  example: "NULL, 'SALES'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    cascade_parts: shared.cascade_parts,
    cascade_columns: input(boolean, 'Whether the columns lose their figures too.').default(true),
    cascade_indexes: input(boolean, 'Whether the indexes lose their figures too.').default(true),
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    stattype: shared.stattype.default('ALL'),
    force: shared.force,
  },
  run: (args, context) => deleteFigures(context, args),
});

export const deleteColumnStats = defineProcedure({
  name: 'DELETE_COLUMN_STATS',
  summary: "Deletes a column's statistics, which then read as -1.",
  example: "NULL, 'SALES', 'REGION'",
  signature: {
    ownname: shared.ownname,
    tabname: shared.tabname,
    colname: shared.colname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    cascade_parts: shared.cascade_parts,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    force: shared.force,
    col_stat_type: input(
      shared.oneOf(['ALL', 'HISTOGRAM']),
      'ALL, or HISTOGRAM for the histogram and common values alone.',
    ).default('ALL'),
  },
  run: (args, context) => deleteFigures(context, args),
});

export const deleteIndexStats = defineProcedure({
  name: 'DELETE_INDEX_STATS',
  summary: "Deletes an index's statistics, which then read as -1.",
  example: "NULL, 'SALES_BY_REGION'",
  signature: {
    ownname: shared.ownname,
    indname: shared.indname,
    partname: shared.partname,
    stattab: shared.stattab,
    statid: shared.statid,
    cascade_parts: shared.cascade_parts,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    stattype: shared.stattype.default('ALL'),
    force: shared.force,
  },
  run: (args, context) => deleteFigures(context, args),
});

export const deleteSchemaStats = defineProcedure({
  name: 'DELETE_SCHEMA_STATS',
  summary: "Deletes the statistics of a schema's tables, with their columns, indexes and partitions.",
  example: 'NULL',
  signature: {
    ownname: shared.ownname,
    stattab: shared.stattab,
    statid: shared.statid,
    statown: shared.statown,
    no_invalidate: shared.no_invalidate,
    stattype: shared.stattype.default('ALL'),
    force: shared.force,
  },
  run: async (args, context) =>
    void (await onEachTarget(context, args, (target) => deleteSelected(target, EVERYTHING, args.force))),
});
