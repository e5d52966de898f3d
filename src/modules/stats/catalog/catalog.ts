import { EspalierError } from '../../../base/errors.js';
import { listOf } from '../../../base/wording.js';
import { refusalOf } from '../../../engines/failures.js';
import {
  blankEntry,
  findEntry,
  type StatisticsEntry,
  UNKNOWN,
  withEntries,
} from '../../../engines/statistics/entries.js';
import type { StoredTable } from '../../../engines/statistics/index.js';
import type { Measured } from '../../../engines/statistics/planner.js';
import { OWN_ANALYSIS_MICROS } from '../../../engines/statistics/store.js';
import { showIdentifier } from '../../../sql/names.js';
import { AppliedAdvice } from './applied-advice.js';
import { type Operation, type SavedEntry, StatisticsHistory, versionEntry } from './history.js';
import { impatiently, requireOwner, type StatisticsContext, showTable, withPartitions } from './names.js';
import { blankEntries, type SetOptions, type TableStatistics, tableEntry } from './table-statistics.js';

const LOCK = { kind: 'L', key: '' } as const;

export const isLockedIn = (entries: readonly SavedEntry[]): boolean => findEntry(entries, LOCK)?.figures.flags === 1;

/** A table's figures in our catalog, which it keeps in step with the planner's. */
export class CatalogStatistics implements TableStatistics {
  /** What the planner holds and our catalog does not yet. */
  private unsaved?: readonly SavedEntry[];
  private hasCaughtUp = false;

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

  /** Whether DBMS_STATS has ever changed the table's figures. */
  get isManaged(): boolean {
    return this.saved.some(({ kind }) => kind === 'T');
  }

  async read(): Promise<SavedEntry[]> {
    this.unsaved ??= await this.findUnsaved();
    const known = new Map([...this.saved, ...this.unsaved].map((entry) => [entry.kind + entry.key, entry]));
    return blankEntries(this.table).map(({ kind, key }) => known.get(kind + key) as SavedEntry);
  }

  /** Reads, and saves what an analysis has changed, if that can be done at once. The next analysis would leave no trace of it. */
  async observe(): Promise<SavedEntry[]> {
    const entries = await this.read();
    if (this.isManaged && this.unsaved?.length) {
      await refusalOf(this.stats.engine.atomically(() => impatiently(this.stats, () => this.saveUnsaved())));
    }
    return entries;
  }

  /** Saves what held until now, so that it can be restored. Every change starts with this. */
  async catchUp(): Promise<void> {
    if (this.hasCaughtUp) return;
    await this.stats.planner?.lock(this.table);
    this.unsaved = await this.findUnsaved();
    await this.saveUnsaved();
    this.hasCaughtUp = true;
  }

  async set(entries: readonly StatisticsEntry[], { operation = 'SET', ...options }: SetOptions = {}): Promise<void> {
    const { stats, table } = this;
    const { planner, notice } = stats;
    if (!planner) notice("This engine's planner cannot be given statistics, so only the SYSSTAT views change.");
    await this.catchUp();
    const rows = (tableEntry(entries) ?? tableEntry(await this.read()))?.figures.numrows ?? UNKNOWN;
    const ours = entries.map(({ detail: { overwritten, groups, definition, ...detail }, ...entry }) => ({
      ...entry,
      detail,
    }));
    const unfit: string[] = [];
    const steered = await planner?.steer(table, ours, { ...options, rows, unfit: (name) => unfit.push(name) });
    await this.addVersion(operation, steered ?? ours);
    if (unfit.length > 0) {
      const names = listOf([...new Set(unfit)].map(showIdentifier));
      notice(`In ${showTable(table)}, the common values or histogram of ${names} no longer fit, and were left out.`);
    }
  }

  async record(measured: Measured, operation: Operation = 'GATHER'): Promise<void> {
    const { stats } = this;
    await this.catchUp();
    if (!stats.planner) {
      if (measured.buckets.size > 0) await stats.refresh?.(this.table);
      return this.addVersion(operation, measured.entries);
    }
    const advice = await AppliedAdvice.open(stats, stats.planner, this.table);
    await this.addVersion(operation, await stats.planner.publish(await advice.updateDistinct(measured), measured));
  }

  /** As in Db2, the table keeps its row length. */
  delete(entries: readonly StatisticsEntry[]): Promise<void> {
    const blanks = entries.flatMap(({ kind, key, figures: { avgrlen } }) => {
      if (kind === 'L' || kind === 'V') return [];
      const blank = blankEntry(kind, key);
      if (kind === 'I') return { ...blank, detail: { expressions: {} } };
      return kind === 'T' ? { ...blank, figures: { ...blank.figures, avgrlen } } : blank;
    });
    return this.set(blanks, { operation: 'DELETE' });
  }

  async setLock(locked: boolean): Promise<void> {
    const { planner } = this.stats;
    const lock = findEntry(this.saved, LOCK);
    // A table that changed hands while locked is still held, though its new owner's catalog does not say so.
    if (!locked) await planner?.release(this.table, lock?.detail.held);
    if (locked === this.locked) return;
    const savedAt = await this.now();
    await this.history.claim(savedAt);
    const held = locked ? await planner?.hold(this.table) : undefined;
    await this.add([{ ...LOCK, figures: { flags: Number(locked) }, detail: { held }, savedAt }]);
  }

  /** The planner's figures: of every object if it has analysed the table since ours, and else of those that we lack. */
  private async findUnsaved(): Promise<SavedEntry[]> {
    const { planner } = this.stats;
    const analysedAt = await planner?.analysedAt(this.table);
    const isOverwritten = this.isManaged && analysedAt !== undefined && analysedAt > this.agreedAt();
    const wanted = blankEntries(this.table).filter((blank) => isOverwritten || !findEntry(this.saved, blank));
    if (wanted.length === 0) return [];
    const held = (await planner?.read(this.table)) ?? [];
    const entries = wanted.map((blank) => followed(findEntry(this.saved, blank), findEntry(held, blank) ?? blank));
    const isVersion = analysedAt !== undefined && tableEntry(entries);
    return [...entries, ...(isVersion ? [versionEntry('ANALYZE')] : [])].map((entry) => ({
      ...entry,
      savedAt: analysedAt ?? 0,
    }));
  }

  /** The last moment at which we knew what the planner held. The views work it out in the same way. */
  private agreedAt(): number {
    const latest = (kinds: string): number =>
      this.saved.reduce((most, { kind, savedAt }) => (kinds.includes(kind) ? Math.max(most, savedAt) : most), 0);
    return latest('V') || latest('TCI') + OWN_ANALYSIS_MICROS;
  }

  private async saveUnsaved(): Promise<void> {
    await this.history.claim(await this.now());
    await this.add(this.unsaved ?? []);
    this.unsaved = [];
  }

  /** Its moment is after any analysis that made it. */
  private async addVersion(operation: Operation, entries: readonly StatisticsEntry[]): Promise<void> {
    const savedAt = await this.now();
    await this.add([...entries, versionEntry(operation)].map((entry) => ({ ...entry, savedAt })));
  }

  /** After all earlier changes, whatever the clock does. */
  private async now(): Promise<number> {
    return this.saved.reduce((now, { savedAt }) => Math.max(now, savedAt + 1), await this.stats.stores.moment());
  }

  private async add(entries: readonly SavedEntry[]): Promise<void> {
    await this.history.add(entries);
    this.saved = withEntries(this.saved, entries);
  }
}

/** An entry of ours after an analysis. What a planner knows nothing of stays. */
function followed(ours: StatisticsEntry | undefined, held: StatisticsEntry): StatisticsEntry {
  if (!ours) return held;
  if (ours.kind === 'T') return { ...held, detail: { overwritten: true } };
  if (ours.kind === 'I') return { ...ours, detail: held.detail };
  return { ...held, detail: { ...ours.detail, planner: held.detail.planner } };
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
    requireOwner(member);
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
