import { EspalierError } from '../../base/errors.js';
import { findEntry, isKnown } from '../../engines/statistics/entries.js';
import type { StoredTable } from '../../engines/statistics/index.js';
import { type CatalogStatistics, catalogsToChange, isLockedIn } from './catalog/catalog.js';
import { RETENTION_DAYS, RETENTION_MICROS, type SavedEntry } from './catalog/history.js';
import { type StatisticsContext, showTable } from './catalog/names.js';
import { blankEntries, tableEntry } from './catalog/table-statistics.js';

export interface RestoreRequest {
  readonly as_of_timestamp: string;
  readonly force: boolean;
}

const showMoment = (micros: number): string =>
  `${new Date(Math.ceil(micros / 1000)).toISOString().replace('T', ' ').replace('Z', '')}+00`;

/** The entries that held at a moment, if the history reaches it. */
export async function entriesThen(
  stats: StatisticsContext,
  statistics: CatalogStatistics,
  moment: number,
): Promise<SavedEntry[] | undefined> {
  if (moment < (await stats.stores.moment()) - RETENTION_MICROS) return undefined;
  const unchangedSince = (await statistics.read()).filter(({ savedAt }) => savedAt <= moment);
  const then = [...unchangedSince, ...(await statistics.history.entriesAt(moment))];
  // That a table had no statistics before we first changed them is not history, and restoring it would only destroy.
  const isHistory = then.some(({ savedAt, figures }) => savedAt > 0 || isKnown(figures.distcnt));
  return isHistory ? then : undefined;
}

export async function noHistory(
  stats: StatisticsContext,
  statistics: CatalogStatistics,
  asOf: string,
): Promise<EspalierError> {
  const [first] = await statistics.history.versions();
  const earliest = first?.savedAt ?? tableEntry(await statistics.read())?.savedAt;
  const kept = (await stats.stores.moment()) - RETENTION_MICROS;
  const start = earliest
    ? `The earliest time is ${showMoment(Math.max(earliest, kept))}, and history is kept for ${RETENTION_DAYS} days.`
    : 'It starts when the table first has statistics.';
  return new EspalierError(
    'NO_STATISTICS',
    `The history of ${showTable(statistics.table)} does not reach back to ${asOf}. ${start}`,
  );
}

/** When nothing has changed since the moment, `force` means the latest figures that we gave the planner. */
async function momentMeant(statistics: CatalogStatistics, moment: number, force: boolean): Promise<number | undefined> {
  const versions = force ? await statistics.history.versions() : [];
  const latest = versions.at(-1);
  return latest && !latest.isOurs && latest.savedAt <= moment
    ? versions.findLast(({ isOurs }) => isOurs)?.savedAt
    : undefined;
}

/** Brings back the figures and the lock of a moment. That is a change like any other, so it can be undone. */
export async function restoreFigures(
  stats: StatisticsContext,
  table: StoredTable,
  request: RestoreRequest,
): Promise<void> {
  const { as_of_timestamp: asOf, force } = request;
  const moment = await stats.stores.moment(asOf);
  for (const statistics of await catalogsToChange(stats, table, { force, partitions: true })) {
    const then = await entriesThen(stats, statistics, moment);
    if (!then && statistics.table === table) throw await noHistory(stats, statistics, asOf);
    if (then && tableEntry(then)) {
      await statistics.catchUp();
      const ours = await momentMeant(statistics, moment, force);
      const entries = ours === undefined ? then : await statistics.history.entriesAt(ours);
      const restored = blankEntries(statistics.table).map((blank) => findEntry(entries, blank) ?? blank);
      await statistics.set(restored, { operation: 'RESTORE' });
    }
    await statistics.setLock(isLockedIn(then ?? []));
  }
}
