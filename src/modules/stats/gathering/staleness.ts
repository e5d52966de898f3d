import { isKnown } from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import { AppliedAdvice } from '../catalog/applied-advice.js';
import { CatalogStatistics } from '../catalog/catalog.js';
import { type StatisticsContext, withPartitions } from '../catalog/names.js';
import { tableEntry } from '../catalog/table-statistics.js';
import { GRANULARITIES, Preferences } from './preferences.js';

export type Need = 'EMPTY' | 'STALE';

/** A table without statistics is empty, not stale. One that is locked is neither. A stale partition makes its table stale. */
export async function hasNeed(
  stats: StatisticsContext,
  table: StoredTable,
  force: boolean,
  wanted: readonly Need[],
): Promise<boolean> {
  const preferences = await Preferences.of(stats, table);
  const withParts = wanted.includes('STALE') && GRANULARITIES[preferences.get('GRANULARITY')].partitions;
  for (const member of withParts ? await withPartitions(stats, table) : [table]) {
    const statistics = await CatalogStatistics.open(stats, member);
    const isLocked = statistics.locked && !force;
    const { figures, detail } = tableEntry(await statistics.read()) ?? {};
    const rows = figures?.numrows;
    // A planner learns a row count from VACUUM or CREATE INDEX too, but a row length only from analysing.
    const isEmpty = !isKnown(rows) || (!statistics.isManaged && !isKnown(figures?.avgrlen));
    if (member === table && (isLocked || isEmpty || !wanted.includes('STALE'))) {
      return !isLocked && isEmpty && wanted.includes('EMPTY');
    }
    if (isLocked || isEmpty) continue;
    const { gathered, overwritten } = detail ?? {};
    const share = await staleShare(stats, member, preferences);
    if (overwritten || (await stats.changes.isStale(member, gathered?.rows ?? rows, gathered?.mark, share)))
      return true;
  }
  return false;
}

/** A threshold that advice has lowered holds for us too, unless the table has a preference of its own. */
async function staleShare(stats: StatisticsContext, table: StoredTable, preferences: Preferences): Promise<number> {
  const share = preferences.get('STALE_PERCENT') / 100;
  if (!stats.planner || preferences.isOwn('STALE_PERCENT')) return share;
  return Math.min(share, (await AppliedAdvice.open(stats, stats.planner, table)).threshold ?? share);
}
