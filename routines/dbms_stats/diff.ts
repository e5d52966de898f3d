import { statSetNamed } from '../../src/modules/stats/catalog/target.js';
import { DIFF_LAYOUT, differences, historySource, pendingSource, statSetSource } from '../../src/modules/stats/diff.js';
import { defineProcedure } from '../../src/routine/procedure.js';
import { input } from '../../src/routine/signature.js';
import { double, timestamp } from '../../src/routine/sql-types.js';
import { onTable } from './handlers.js';
import { name, ownname, tabname } from './parameters.js';

const pctthreshold = input(double, 'Figures that differ by a lower percentage are left out.').default(10);
const laterTime = input(timestamp, 'The moment of the figures B. NULL means now.');

export const diffInPending = defineProcedure({
  name: 'DIFF_TABLE_STATS_IN_PENDING',
  summary: "Shows where a table's pending statistics, A, differ from its published ones, B.",
  example: "NULL, 'SALES'",
  signature: { ownname, tabname, time_stamp: laterTime, pctthreshold },
  rows: DIFF_LAYOUT,
  run: (args, context) =>
    onTable(context, args, (stats, table) =>
      differences(stats, table, [pendingSource(stats), historySource(stats, args.time_stamp)], args.pctthreshold),
    ),
});

export const diffInHistory = defineProcedure({
  name: 'DIFF_TABLE_STATS_IN_HISTORY',
  summary: "Shows where a table's statistics at two moments differ.",
  example: "NULL, 'SALES', '2030-01-31 23:00:00'",
  signature: {
    ownname,
    tabname,
    time1: input(timestamp, 'The moment of the figures A.').notNull(),
    time2: laterTime,
    pctthreshold,
  },
  rows: DIFF_LAYOUT,
  run: ({ time1, time2, ...args }, context) =>
    onTable(context, args, (stats, table) =>
      differences(stats, table, [historySource(stats, time1), historySource(stats, time2)], args.pctthreshold),
    ),
});

export const diffInStattab = defineProcedure({
  name: 'DIFF_TABLE_STATS_IN_STATTAB',
  summary:
    "Shows where a table's statistics in a user statistics table differ from those in another, or in the catalog.",
  example: "NULL, 'SALES', 'SAVED_STATS', statid1 => 'MARCH'",
  signature: {
    ownname,
    tabname,
    stattab1: input(name, 'The user statistics table with the figures A.').notNull(),
    stattab2: input(name, 'That with the figures B. NULL means the catalog, or with statid2, stattab1.'),
    pctthreshold,
    statid1: input(name, 'The label of the figures A.'),
    statid2: input(name, 'The label of the figures B.'),
    stattab1own: input(name, 'The schema of stattab1, if it is not ownname.'),
    stattab2own: input(name, 'The schema of stattab2, if it is not ownname.'),
  },
  rows: DIFF_LAYOUT,
  run: (args, context) =>
    onTable(context, args, async (stats, table) => {
      const side = async (stattab: string | null, statid: string | null, statown: string | null) => {
        const statSet = await statSetNamed(stats, { ownname: args.ownname, stattab, statid, statown });
        return statSet ? statSetSource(stats, statSet, table) : historySource(stats, null);
      };
      const isSameTable = args.stattab2 === null && args.statid2 !== null;
      const first = await side(args.stattab1, args.statid1, args.stattab1own);
      const second = await (isSameTable
        ? side(args.stattab1, args.statid2, args.stattab1own)
        : side(args.stattab2, args.statid2, args.stattab2own));
      return differences(stats, table, [first, second], args.pctthreshold);
    }),
});
