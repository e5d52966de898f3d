import { EspalierError } from '../../base/errors.js';
import { blankEntry, type Figure, findEntry, type StatisticsEntry, UNKNOWN } from '../../engines/statistics/entries.js';
import type { Measured, StoredTable } from '../../engines/statistics/index.js';
import { showIdentifier } from '../../sql/names.js';
import { type SavedEntry, StatisticsHistory } from './history.js';
import { type StatisticsContext, showTable, withPartitions } from './names.js';
import { blankEntries, type TableStatistics, tableEntry } from './table-statistics.js';

const LOCK = { kind: 'L', key: '' } as const;

export const isLockedIn = (entries: readonly StatisticsEntry[]): boolean =>
  findEntry(entries, LOCK)?.figures.flags === 1;

/** A table's figures in our catalog, which it keeps in step with the planner's. */
export class CatalogStatistics implements TableStatistics {
  private constructor(
    private readonly stats: StatisticsContext,
    readonly table: StoredTable,
    readonly history: StatisticsHistory,
    private saved: readonly SavedEntry[],
  ) {}

  static async open(stats: StatisticsContext, table: StoredTable): Promise<CatalogStatistics> {
    const history = new StatisticsHistory(stats, table);
    return new CatalogStatistics(stats, table, history, await history.entriesAt());
  }

  get locked(): boolean {
    return isLockedIn(this.saved);
  }

  /** When the table's own figures last changed, unless we never touched it. */
  get savedAt(): number | undefined {
    return this.saved.find(({ kind }) => kind === 'T')?.savedAt;
  }

  async read(): Promise<StatisticsEntry[]> {
    const { entries } = await this.unsaved();
    return blankEntries(this.table).map((blank) => findEntry(this.saved, blank) ?? findEntry(entries, blank) ?? blank);
  }

  async set(entries: readonly StatisticsEntry[], restated: readonly Figure[] = []): Promise<void> {
    const { planner, notice } = this.stats;
    if (!planner) notice("This engine's planner cannot be given statistics, so only the SYSSTAT views change.");
    const rows = (tableEntry(entries) ?? tableEntry(await this.read()))?.figures.numrows ?? UNKNOWN;
    if (planner && rows > 0 && this.table.pages === 0 && tableEntry(entries)) {
      notice(`${showTable(this.table)} has no pages, and is planned as empty until it holds a row.`);
    }
    await this.change(async () => (planner ? planner.steer(this.table, entries, rows, restated) : entries));
  }

  record(measured: Measured): Promise<void> {
    return this.change(() => this.stats.refresh(this.table, measured));
  }

  /** As in Db2, the table keeps its row length. */
  delete(entries: readonly StatisticsEntry[]): Promise<void> {
    return this.set(
      entries.flatMap(({ kind, key, figures: { avgrlen } }) => {
        if (kind === 'L') return [];
        const blank = blankEntry(kind, key);
        return kind === 'T' ? { ...blank, figures: { ...blank.figures, avgrlen } } : blank;
      }),
    );
  }

  async setLock(locked: boolean): Promise<void> {
    const { planner } = this.stats;
    const lock = findEntry(this.saved, LOCK);
    // A table that changed hands while locked is still held, though its new owner's catalog does not say so.
    if (!locked) await planner?.release(this.table, lock?.detail.held);
    if (locked === this.locked) return;
    const savedAt = await this.claim();
    const held = locked ? await planner?.hold(this.table) : undefined;
    await this.add([{ ...LOCK, figures: { flags: Number(locked) }, detail: { held }, savedAt }]);
  }

  /** Before the first change we save what held until then, so that it can be restored. */
  private async change(produce: () => Promise<readonly StatisticsEntry[]>): Promise<void> {
    const { entries, since = 0 } = await this.unsaved();
    const now = await this.claim();
    const earlier = entries.map((entry) => ({ ...entry, savedAt: Math.min(since, now - 1) }));
    await this.add([...earlier, ...(await produce()).map((entry) => ({ ...entry, savedAt: now }))]);
  }

  /** What holds for the objects that our catalog knows nothing of. */
  private async unsaved(): Promise<{ entries: StatisticsEntry[]; since?: number }> {
    const missing = blankEntries(this.table).filter((blank) => !findEntry(this.saved, blank));
    if (missing.length === 0 || !this.stats.planner) return { entries: missing };
    const { entries, since } = await this.stats.planner.read(this.table);
    return { entries: missing.map((blank) => findEntry(entries, blank) ?? blank), since };
  }

  /** Gives the moment of the change, which is after all earlier ones whatever the clock does. */
  private async claim(): Promise<number> {
    const now = Math.max(await this.stats.stores.moment(), ...this.saved.map(({ savedAt }) => savedAt + 1));
    await this.history.claim(now);
    return now;
  }

  private async add(entries: readonly SavedEntry[]): Promise<void> {
    await this.history.add(entries);
    this.saved = [...this.saved, ...entries].filter((entry, at, all) => !findEntry(all.slice(at + 1), entry));
  }
}

export interface ChangeRules {
  readonly force: boolean;
  readonly partitions: boolean;
}

/** The statistics of a table and then of its partitions, for a call that changes them. Locked partitions are left out. */
export async function catalogsToChange(
  stats: StatisticsContext,
  table: StoredTable,
  rules: ChangeRules,
): Promise<CatalogStatistics[]> {
  const perTable: CatalogStatistics[] = [];
  for (const member of rules.partitions ? await withPartitions(stats, table) : [table]) {
    const shown = showTable(member);
    if (member.otherOwner !== undefined) {
      throw new EspalierError(
        'PERMISSION_DENIED',
        `Changing the statistics of ${shown} takes the rights of its owner, ${showIdentifier(member.otherOwner)}.`,
      );
    }
    const statistics = await CatalogStatistics.open(stats, member);
    if (!statistics.locked || rules.force) perTable.push(statistics);
    else if (member !== table) stats.notice(`Skipped ${shown}, whose statistics are locked.`);
    else {
      throw new EspalierError(
        'STATISTICS_LOCKED',
        `The statistics of ${shown} are locked. Call UNLOCK_TABLE_STATS, or pass force => TRUE.`,
      );
    }
  }
  return perTable;
}
