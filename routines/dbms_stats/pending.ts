import { deletePending, publishPending, TRIAL_LAYOUT, tryPending } from '../../src/modules/stats/publishing.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { onEachTable, onTable, type TableWork } from './handlers.js';
import { force, name, no_invalidate, ownname, queries, tabname } from './parameters.js';

const tableOrAll = input(name, 'The table. NULL means every table of the schema.');

export const tryPendingStats = defineProcedure({
  name: 'TRY_PENDING_STATS',
  summary: 'Plans some queries with the present and with the pending statistics, and changes nothing.',
  example: "NULL, 'SALES', 'MY_QUERIES'",
  signature: { ownname, tabname, queries: queries.notNull() },
  rows: TRIAL_LAYOUT,
  run: (args, context) => onTable(context, args, (stats, table) => tryPending(stats, table, args.queries)),
});

export const publishPendingStats = defineProcedure({
  name: 'PUBLISH_PENDING_STATS',
  summary: 'Gives pending statistics to the views and the planner.',
  example: "NULL, 'SALES'",
  signature: { ownname, tabname: tableOrAll, no_invalidate, force },
  async run({ tabname, ...args }, context) {
    const publish: TableWork = (stats, table) => publishPending(stats, table, args.force);
    await (tabname === null ? onEachTable(context, args, publish) : onTable(context, { ...args, tabname }, publish));
  },
});

export const deletePendingStats = defineProcedure({
  name: 'DELETE_PENDING_STATS',
  summary: 'Deletes pending statistics without publishing them.',
  example: "NULL, 'SALES'",
  signature: { ownname, tabname: tableOrAll },
  async run({ tabname, ...args }, context) {
    await (tabname === null
      ? onEachTable(context, args, deletePending)
      : onTable(context, { ...args, tabname }, deletePending));
  },
});
