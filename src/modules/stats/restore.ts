import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import { findEntry } from '../../engines/statistics/entries.js';
import { catalogsToChange, isLockedIn } from './catalog.js';
import { RETENTION_DAYS, RETENTION_MICROS } from './history.js';
import { showTable, statisticsContext, type TableArguments, tableNamed } from './names.js';
import { blankEntries, tableEntry } from './table-statistics.js';

export interface RestoreArguments extends TableArguments {
  readonly as_of_timestamp: string;
  readonly force: boolean;
}

/** Brings back the figures and the lock of a moment. That is a change like any other, so it can be undone. */
export async function restoreFigures(context: Context, args: RestoreArguments): Promise<void> {
  const stats = await statisticsContext(context);
  const table = await tableNamed(stats, args);
  const moment = await stats.stores.moment(args.as_of_timestamp);
  const isKept = moment >= (await stats.stores.moment()) - RETENTION_MICROS;
  for (const statistics of await catalogsToChange(stats, table, { force: args.force, partitions: true })) {
    const then = isKept ? await statistics.history.entriesAt(moment) : [];
    if (tableEntry(then)) {
      await statistics.set(blankEntries(statistics.table).map((blank) => findEntry(then, blank) ?? blank));
    } else if (statistics.table === table && then.length === 0) {
      throw new EspalierError(
        'NO_STATISTICS',
        `The history of ${showTable(table)} does not reach back to ${args.as_of_timestamp}. It starts when DBMS_STATS first changes the table, and is kept for ${RETENTION_DAYS} days.`,
      );
    }
    await statistics.setLock(isLockedIn(then));
  }
}
