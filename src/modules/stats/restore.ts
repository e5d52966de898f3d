import { EspalierError } from '../../base/errors.js';
import type { Context } from '../../engines/engine.js';
import { findEntry } from '../../engines/statistics/entries.js';
import { catalogsToChange, isLockedIn } from './catalog.js';
import { RETENTION_DAYS, RETENTION_MICROS } from './history.js';
import { blankEntries, tableEntry } from './ledger.js';
import { scopeOf, showTable, type TableArguments, tableNamed } from './subjects.js';

export interface RestoreArguments extends TableArguments {
  readonly as_of_timestamp: string;
  readonly force: boolean;
}

/** Brings back the figures and the lock of a moment. That is a change like any other, so it can be undone. */
export async function restoreFigures(context: Context, args: RestoreArguments): Promise<void> {
  const scope = await scopeOf(context);
  const table = await tableNamed(scope, args);
  const moment = await scope.stores.moment(args.as_of_timestamp);
  const isKept = moment >= (await scope.stores.moment()) - RETENTION_MICROS;
  for (const ledger of await catalogsToChange(scope, table, { force: args.force, partitions: true })) {
    const then = isKept ? await ledger.history.entriesAt(moment) : [];
    if (tableEntry(then)) {
      await ledger.set(blankEntries(ledger.table).map((blank) => findEntry(then, blank) ?? blank));
    } else if (ledger.table === table && then.length === 0) {
      throw new EspalierError(
        'NO_STATISTICS',
        `The history of ${showTable(table)} does not reach back to ${args.as_of_timestamp}. It starts when DBMS_STATS first changes the table, and is kept for ${RETENTION_DAYS} days.`,
      );
    }
    await ledger.setLock(isLockedIn(then));
  }
}
